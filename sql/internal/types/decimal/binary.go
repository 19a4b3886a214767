package decimal

import (
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The binary form is four 16-bit fields (the number of groups, the first group's place, the sign
// and the scale), then the groups: digits in base 10,000, aligned on the point.
const (
	headerSize  = 8
	groupDigits = 4
	groupBase   = 10_000

	signPositive      = 0x0000
	signNegative      = 0x4000
	signNaN           = 0xC000
	signInfinity      = 0xD000
	signMinusInfinity = 0xF000
)

func (d Decimal) signField() uint16 {
	switch {
	case d.form == NaN:
		return signNaN
	case d.form == Infinity:
		return signInfinity
	case d.form == MinusInfinity:
		return signMinusInfinity
	case d.Sign() < 0:
		return signNegative
	}
	return signPositive
}

// appendGroups appends d's groups, the least significant first.
func (d Decimal) appendGroups(groups []uint16) []uint16 {
	padding := int(-d.scale & (groupDigits - 1))
	if d.large == nil {
		n, lowest := magnitude(d.small), uint64(powersOfTen[groupDigits-padding])
		groups = append(groups, uint16(n%lowest)*uint16(powersOfTen[padding]))
		for n /= lowest; n > 0; n /= groupBase {
			groups = append(groups, uint16(n%groupBase))
		}
		return groups
	}
	digits := shift(d.Abs().large, padding).Append(nil, 10)
	for end := len(digits); end > 0; end -= groupDigits {
		var group uint16
		for _, digit := range digits[max(end-groupDigits, 0):end] {
			group = group*10 + uint16(digit-'0')
		}
		groups = append(groups, group)
	}
	return groups
}

// AppendBinary appends PostgreSQL's binary form of d, with no group of zeros at either end.
func (d Decimal) AppendBinary(dst []byte) []byte {
	var buffer [6]uint16
	groups, weight := buffer[:0], 0
	if d.form == Finite && d.Sign() != 0 {
		groups = d.appendGroups(groups)
		weight = len(groups) - 1 - int(d.scale+groupDigits-1)/groupDigits
		for groups[0] == 0 {
			groups = groups[1:]
		}
	}
	for _, field := range [...]uint16{uint16(len(groups)), uint16(weight), d.signField(), uint16(d.scale)} {
		dst = binary.BigEndian.AppendUint16(dst, field)
	}
	for _, group := range slices.Backward(groups) {
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst
}

func invalidBinary(field string) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, `invalid %s in external "numeric" value`, field)
}

// ParseBinary is the inverse of AppendBinary. Digits beyond the scale are cut off.
func ParseBinary(data []byte) (Decimal, error) {
	field := func(i int) uint16 { return binary.BigEndian.Uint16(data[2*i:]) }
	if len(data) < headerSize || len(data) < headerSize+2*int(field(0)) {
		return Decimal{}, sqlerr.New(sqlerr.ProtocolViolation, "insufficient data left in message")
	}
	count, weight, sign, scale := int(field(0)), int(int16(field(1))), field(2), int(field(3))
	switch {
	case len(data) > headerSize+2*count:
		return Decimal{}, invalidBinary("length")
	case scale > maxScale:
		return Decimal{}, invalidBinary("scale")
	case sign == signNaN:
		return Special(NaN), nil
	case sign == signInfinity:
		return Special(Infinity), nil
	case sign == signMinusInfinity:
		return Special(MinusInfinity), nil
	case sign != signPositive && sign != signNegative:
		return Decimal{}, invalidBinary("sign")
	}
	d, ok := joinGroups(data[headerSize:])
	if !ok {
		return Decimal{}, invalidBinary("digit")
	}
	if d.scale = int32(groupDigits * (count - 1 - weight)); sign == signNegative {
		d = d.Neg()
	}
	return d.round(scale, TowardZero), nil
}

// joinGroups reads groups as one integer. It splits long ones in half, which keeps the work below quadratic.
func joinGroups(groups []byte) (d Decimal, ok bool) {
	const smallGroups = 4
	if count := len(groups) / 2; count > smallGroups {
		high, okHigh := joinGroups(groups[:count/2*2])
		low, okLow := joinGroups(groups[count/2*2:])
		places := groupDigits * (count - count/2)
		if n, fits := shiftSmall(high.small, places); fits && high.large == nil {
			return FromInt(n).add(low), okHigh && okLow
		}
		return FromBig(new(big.Int).Add(shift(high.coefficient(), places), low.coefficient()), 0), okHigh && okLow
	}
	for ; len(groups) > 0; groups = groups[2:] {
		group := binary.BigEndian.Uint16(groups)
		if group >= groupBase {
			return d, false
		}
		d.small = d.small*groupBase + int64(group)
	}
	return d, true
}
