package sql

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// keeping says which of the rows behind it a cursor keeps, so that it can go back.
type keeping byte

const (
	keepNothing keeping = iota
	keepSome            // all, until they pass keepSomeBytes; then nothing
	keepAll
)

const keepSomeBytes = 4 << 20

// cursor is a position in a result. Rows count from 1: position 0 is before the first, and read+1 is after the last.
type cursor struct {
	started bool
	result  run.Result // nil once it has ended
	tag     string     // known once it has ended
	memory  *run.Memory

	position, read int64
	keeping        keeping
	kept           [][]types.Value // the last rows that were read
	keptBytes      int
}

func (c *cursor) open(result run.Result, memory *run.Memory) {
	c.started, c.result, c.memory = true, result, memory
}

// readNext reads one more row of the result, or nil.
func (c *cursor) readNext(keep bool) ([]types.Value, error) {
	result := c.result
	if result == nil {
		return nil, nil
	}
	row, err := result.Next()
	if err != nil {
		return nil, err
	}
	if row == nil {
		c.tag, c.result = result.Tag(), nil
		result.Close()
		return nil, nil
	}
	if c.read++; !keep {
		return row, nil
	}
	size := types.ValueSize
	for _, v := range row {
		size += v.Size()
	}
	c.kept, c.keptBytes = append(c.kept, slices.Clone(row)), c.keptBytes+size
	return row, c.memory.Grow(size)
}

// readAll reads the rest of the result into memory, after which the cursor needs no snapshot.
func (c *cursor) readAll(ctx *run.Context) error {
	for c.result != nil {
		if _, err := c.readNext(true); err != nil {
			return err
		}
		if err := ctx.Interrupted(); err != nil {
			return err
		}
	}
	return nil
}

// step moves one row forward or back, and returns the row there, or nil at either end.
func (c *cursor) step(direction int64) ([]types.Value, error) {
	if direction > 0 && c.position >= c.read {
		if c.keeping == keepSome && c.keptBytes > keepSomeBytes && c.result != nil {
			c.memory.Shrink(c.keptBytes)
			c.keeping, c.kept, c.keptBytes = keepNothing, nil, 0
		}
		row, err := c.readNext(c.keeping != keepNothing)
		if c.position = c.read; row == nil {
			c.position++
		}
		return row, err
	}
	if direction < 0 && c.keeping == keepNothing {
		return nil, errForwardOnly()
	}
	if c.position = max(0, c.position+direction); c.position == 0 {
		return nil, nil
	}
	return c.kept[int64(len(c.kept))-1-(c.read-c.position)], nil
}

// onRow reports whether the cursor is at neither end.
func (c *cursor) onRow() bool { return c.position > 0 && c.position <= c.read }

// seek moves to a position, or as near as there are rows.
func (c *cursor) seek(ctx *run.Context, position int64) error {
	if position < c.position {
		if c.keeping == keepNothing {
			return errForwardOnly()
		}
		c.position = max(0, position)
	}
	for c.position < position && c.position <= c.read {
		if _, err := c.step(1); err != nil {
			return err
		}
		if err := ctx.Interrupted(); err != nil {
			return err
		}
	}
	return nil
}

func errForwardOnly() error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
		WithHint("Declare it with SCROLL option to enable backward scan.")
}
