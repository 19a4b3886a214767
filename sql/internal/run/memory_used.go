package run

// Used returns the bytes that are counted now.
func (m *Memory) Used() int {
	if m == nil {
		return 0
	}
	return int(m.used)
}
