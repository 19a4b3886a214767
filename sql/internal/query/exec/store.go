package exec

import (
	"strings"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// account is the working memory that one operator holds.
type account struct {
	m    *Machine
	held int
}

func (a *account) grow(bytes int) {
	if a.m.ok(a.m.context.Memory.Grow(bytes)) {
		a.held += bytes
	}
}

// accumulate adds a row to an accumulator, and takes over what that counts, to give it back when the accumulator goes.
func (a *account) accumulate(accumulator builtin.Accumulator, args []types.Value) bool {
	c := a.m.context
	before := c.Memory.Used()
	err := accumulator.Add(c, args)
	a.held += c.Memory.Used() - before
	return a.m.ok(err)
}

func (a *account) release() {
	if a.held > 0 {
		a.m.context.Memory.Shrink(a.held)
		a.held = 0
	}
}

const (
	sliceSize   = 24
	maxSlabRows = 512
)

// rowStore holds copies of rows, and counts them as working memory.
type rowStore struct {
	account
	rows [][]types.Value
	slab []types.Value
}

func (m *Machine) newRowStore() *rowStore {
	s := &rowStore{account: account{m: m}}
	m.onFinish(s.reset)
	return s
}

func (s *rowStore) reset() {
	s.release()
	s.rows, s.slab = nil, nil
}

// add appends a row with the values of r.
func (s *rowStore) add(r registers) []types.Value {
	row := s.newRow(len(r))
	r.save(row)
	s.grow(sizeOf(row))
	return row
}

func (s *rowStore) addCopy(values []types.Value) []types.Value {
	row := s.newRow(len(values))
	copy(row, values)
	s.grow(sizeOf(row))
	return row
}

func (s *rowStore) newRow(width int) []types.Value {
	if len(s.slab) < width {
		s.slab = make([]types.Value, width*min(max(len(s.rows), 4), maxSlabRows))
	}
	row := s.slab[:width:width]
	s.slab, s.rows = s.slab[width:], append(s.rows, row)
	return row
}

func sizeOf(row []types.Value) int {
	size := sliceSize
	for _, v := range row {
		size += v.Size()
	}
	return size
}

// hashKey is the values that a hash table is keyed by.
type hashKey struct {
	values []eval
	types  []types.OID
}

func (m *Machine) keyOfExprs(exprs []*ir.Expr) hashKey {
	key := hashKey{values: m.compileAll(exprs)}
	for _, e := range exprs {
		key.types = append(key.types, e.Type.OID)
	}
	return key
}

func (m *Machine) keyOfCols(cols []ir.Col) hashKey {
	exprs := make([]*ir.Expr, len(cols))
	for i, col := range cols {
		exprs[i] = m.cols.Ref(col)
	}
	return m.keyOfExprs(exprs)
}

// isWord reports whether a type's values are equal, and ordered, as their Int is.
func isWord(t types.OID) bool {
	switch t {
	case types.Int2, types.Int4, types.Int8, types.Oid, types.Bool, types.Date, types.Time, types.Timestamp, types.TimestampTZ:
		return true
	case types.Text, types.Varchar:
		return false
	}
	return types.IsReg(t)
}

const keyEntrySize = 48

// keyTable numbers the distinct keys that it is given, from 0. A key of one integer needs no encoding.
type keyTable struct {
	account
	words map[int64]int32
	bytes map[string]int32
	count int32

	// The key that read has computed.
	word    int64
	isWord  bool
	encoded []byte
}

func (m *Machine) newKeyTable() *keyTable {
	t := &keyTable{account: account{m: m}}
	m.onFinish(t.reset)
	return t
}

func (t *keyTable) reset() {
	t.release()
	t.words, t.bytes, t.count = nil, nil, 0
}

// read computes the key that find and insert then use. It reports whether any of its values is NULL.
func (t *keyTable) read(key hashKey) (hasNull bool) {
	t.encoded, t.isWord = t.encoded[:0], false
	for i, value := range key.values {
		v := value()
		if len(key.values) == 1 && !v.IsNull() && isWord(key.types[0]) {
			t.word, t.isWord = v.Int(), true
			return false
		}
		t.encoded, hasNull = types.AppendHashKey(t.encoded, key.types[i], v), hasNull || v.IsNull()
	}
	return hasNull
}

func (t *keyTable) find() (number int32, found bool) {
	if t.isWord {
		number, found = t.words[t.word]
	} else {
		number, found = t.bytes[string(t.encoded)]
	}
	return number, found
}

func (t *keyTable) insert() (number int32, isNew bool) {
	if number, found := t.find(); found {
		return number, false
	}
	if t.words == nil {
		t.words, t.bytes = map[int64]int32{}, map[string]int32{}
	}
	if t.isWord {
		t.words[t.word] = t.count
	} else {
		t.bytes[t.m.texts.keep(t.encoded)] = t.count
	}
	t.grow(keyEntrySize + len(t.encoded))
	t.count++
	return t.count - 1, true
}

// textChunk is small because one string that is kept holds on to its whole chunk.
const textChunk = 1024

// textArena makes strings with one allocation for many. It never writes over one.
type textArena struct{ chunk strings.Builder }

func (a *textArena) keep(text []byte) string {
	if len(text) > textChunk/4 {
		return string(text)
	}
	if a.chunk.Cap()-a.chunk.Len() < len(text) {
		a.chunk.Reset()
		a.chunk.Grow(textChunk)
	}
	start := a.chunk.Len()
	a.chunk.Write(text)
	return a.chunk.String()[start:]
}
