"""Results as plotly figures, in plotly's plain dictionary form. No widgets."""
