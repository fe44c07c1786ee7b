package interp

// AsLines converts a list of line numbers, as Unpack does.
func AsLines(v Value) (Lines, error) { return asLines(v) }
