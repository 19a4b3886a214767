package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	name := stringType(types.Name)
	Register(
		try3("convert", bytea, name, name, bytea, convert).stable(),
		try2("convert_from", bytea, name, text, func(data, from string) (string, error) { return convert(data, from, charset.UTF8.Name) }).stable(),
		try2("convert_to", text, name, bytea, func(s, to string) (string, error) { return convert(s, charset.UTF8.Name, to) }).stable(),
		try2("length", bytea, name, int4, func(data, from string) (int64, error) {
			s, err := convert(data, from, charset.UTF8.Name)
			return characterCount(s), err
		}).stable(),
	)
}

func convert(data, from, to string) (string, error) {
	source, target := charset.Named(from), charset.Named(to)
	switch {
	case source == nil:
		return "", invalidParameter(`invalid source encoding name "%s"`, from)
	case target == nil:
		return "", invalidParameter(`invalid destination encoding name "%s"`, to)
	}
	converted, err := source.Decode(nil, []byte(data))
	if err == nil {
		err = types.CheckUTF8(converted)
	}
	if err == nil {
		converted, err = target.Encode(nil, converted)
	}
	if err != nil {
		return "", err
	}
	return string(converted), types.CheckLength(int64(len(converted)))
}
