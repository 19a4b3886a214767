package types

// CheckPrintable refuses a value whose text form could pass MaxLength. A small value can: each
// level of ROW(ROW(...)) doubles the quotes within it, and an array can hold one string many times.
func CheckPrintable(v Value) error {
	if v.kind != kindArray && v.kind != kindRecord {
		return nil
	}
	size, _ := printedSize(v)
	return CheckLength(size)
}

// printedSize estimates the length of a value's text, and how many of its characters need escaping. Both stop growing past MaxLength.
func printedSize(v Value) (size, escaped int64) {
	switch v.kind {
	case kindText:
		for _, c := range []byte(v.Text()) {
			if c == '"' || c == '\\' {
				escaped++
			}
		}
		return v.n, escaped
	case kindDecimal:
		return int64(v.Decimal().Scale() + 2*v.Size()), 0
	case kindArray, kindRecord:
		for _, part := range v.parts() {
			partSize, partEscaped := printedSize(part)
			if size, escaped = size+partSize+partEscaped+3, escaped+2*partEscaped+2; size > MaxLength {
				break
			}
		}
		return min(size, MaxLength+1), min(escaped, MaxLength+1)
	}
	return 1, 0
}
