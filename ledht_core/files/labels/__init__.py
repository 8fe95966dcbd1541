"""What headings and fields say of an axis, of the values, and of how they were measured."""
