"""The plotly.js that the plotly package ships, so that no page needs the network."""

import re

#: Where the bundle sets up all of its 50 or so kinds of trace: `.register([a(),b(),...])`.
_ALL_TRACES = rb"\.register\(\[((?:[\w$]+\(\),?){20,})\]\)"
#: The two arrow functions that enclose the whole bundle.
_OUTERMOST = rb"this, \(\) => \{(.{,40})\(\(\)=>\{(.*)\}\)\);\s*$"


def plotly_js() -> str:
    """Return the script as it is shipped."""
    from plotly.offline import get_plotlyjs  # noqa: PLC0415 (slow, and needed once)

    return get_plotlyjs()


def lazy_plotly() -> bytes:
    """Return plotly.js, changed to set up each kind of trace only when plot.js asks for it.

    Setting up all of them, with their maps and 3-D scenes, is most of the time that it takes to
    load. A version that is bundled in another way keeps them all, and only loads slower.
    """

    def postpone(listed: re.Match[bytes]) -> bytes:
        return b".ledhtWaiting=[%s]" % listed[1].replace(b"()", b"")

    # One character beyond ASCII would have the browser hold all 5 MB in two bytes each.
    narrow = re.sub("[\x80-\uffff]", lambda wide: f"\\u{ord(wide[0]):04x}", plotly_js())
    source = re.sub(_ALL_TRACES, postpone, narrow.encode())
    # A function in brackets is compiled as it arrives, and is not read again when it is called.
    eager = rb"this, (function () {\1(function () {\2})));"
    return re.sub(_OUTERMOST, eager, source, count=1, flags=re.DOTALL)
