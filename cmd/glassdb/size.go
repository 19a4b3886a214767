package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// size is a flag for a number of bytes, such as 512MiB. As in PostgreSQL, MB means MiB.
type size[T int | int64] struct{ bytes *T }

func newSize[T int | int64](bytes *T, initial T) size[T] {
	*bytes = initial
	return size[T]{bytes}
}

// sizePrefixes are in order: each is 1,024 of the one before.
const sizePrefixes = "KMGT"

func (size[T]) Type() string { return "size" }

func (s size[T]) String() string {
	if s.bytes == nil {
		return "0"
	}
	n, unit := int64(*s.bytes), ""
	for i := 0; i < len(sizePrefixes) && n > 0 && n%1024 == 0; i++ {
		n, unit = n/1024, sizePrefixes[i:i+1]+"iB"
	}
	return strconv.FormatInt(n, 10) + unit
}

func (s size[T]) Set(text string) error {
	number, scale := strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), 1.0
	for i, prefix := range sizePrefixes {
		if digits, found := strings.CutSuffix(strings.TrimSuffix(number, "I"), string(prefix)); found {
			number, scale = digits, float64(int64(1024)<<(10*i))
			break
		}
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if n *= scale; err != nil || math.IsNaN(n) || n < 1 || n > 1<<50 {
		return errors.New("give a positive size, such as 4096, 64KiB or 1GiB")
	}
	*s.bytes = T(n)
	return nil
}
