package sql

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify/row"
)

// CellText returns a stored cell that is not NULL as psql would print it, in UTC. The cell need not be trusted.
func CellText(column row.Column, cell []byte) (string, error) {
	v, err := types.ParseBinary(types.Of(column.Type), cell)
	if err != nil {
		return "", err
	}
	return types.ToText(nil, column.Type, v), nil
}

// ParseCell returns the cell for a value's text. As in a comparison, the value is not rounded or cut to fit the column.
func ParseCell(column row.Column, text string) ([]byte, error) {
	if err := checkText(text); err != nil {
		return nil, err
	}
	v, err := types.ParseText(&types.Env{Now: time.Now()}, types.Of(column.Type), text)
	if err != nil {
		return nil, err
	}
	return types.AppendBinary([]byte{}, column.Type, v), nil
}
