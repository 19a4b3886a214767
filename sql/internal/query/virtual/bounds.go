package virtual

import "math"

// Bounds returns the least and the greatest value that conditions allow an integer column, or a timestamp.
func Bounds(conditions []Condition, column int) (least, greatest int64) {
	least, greatest = math.MinInt64, math.MaxInt64
	for _, c := range conditions {
		if c.Column != column {
			continue
		}
		low, high := int64(math.MaxInt64), int64(math.MinInt64)
		for _, v := range c.Values {
			low, high = min(low, v.Int()), max(high, v.Int())
		}
		switch {
		case c.Op == Less && high > math.MinInt64:
			high--
		case c.Op == Greater && low < math.MaxInt64:
			low++
		}
		if c.Op != Less && c.Op != LessOrEqual {
			least = max(least, low)
		}
		if c.Op != Greater && c.Op != GreaterOrEqual {
			greatest = min(greatest, high)
		}
	}
	return least, greatest
}
