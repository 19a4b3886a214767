package catalog

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify/row"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openStore(t *testing.T) txn.Store {
	store, err := local.Open(t.TempDir(), local.Options{})
	check(t, err)
	t.Cleanup(func() { check(t, store.Close()) })
	return store
}

func sampleTable(oid uint32, name string) *Relation {
	return &Relation{
		Kind: KindTable, OID: oid, Schema: PublicSchema, Name: name, SchemaOID: implicitPublic.OID, Owner: SuperuserOID,
		Stored: &row.Table{ID: oid, AppendOnly: true},
		Former: []*row.Table{{ID: oid - 1}},
		Columns: []Column{
			{Name: "id", TypeOID: types.Int4, TypeMod: -1, NotNull: true},
			{Name: "note", TypeOID: types.Text, TypeMod: -1, Missing: []byte{}, Default: &Expression{SQL: "''"}},
		},
		Indexes: []*Index{
			{OID: oid + 1, Name: name + "_pkey", Primary: true, Unique: true, Columns: []int{0}, Order: []IndexOrder{0}},
			{OID: oid + 2, ID: oid + 2, Name: name + "_idx", Columns: []int{1}, Order: []IndexOrder{Descending}},
		},
		Constraints: []*Constraint{{OID: oid + 3, Name: name + "_pkey", Kind: PrimaryKey, Columns: []int{0}, Index: oid + 1}},
		Supports:    []Support{{ID: oid + 4, Unique: true, Columns: []int{0}}},
	}
}

// commit makes changes, and returns the catalog that the Editor derived and the one that a Cache then loads.
func commit(t *testing.T, store txn.Store, cache *Cache, change func(*Editor)) (derived, loaded *Catalog) {
	t.Helper()
	load := func() (txn.Tx, *Catalog) {
		tx, err := store.Begin(t.Context(), txn.Options{})
		check(t, err)
		t.Cleanup(tx.Rollback)
		c, err := cache.Load(t.Context(), tx.Unvalidated())
		check(t, err)
		return tx, c
	}
	tx, base := load()
	editor := NewEditor(tx, store, base)
	change(editor)
	check(t, editor.Err())
	_, err := tx.Commit(t.Context(), txn.Author{Role: Superuser})
	check(t, err)
	_, loaded = load()
	return editor.Catalog(), loaded
}

func TestAnEditorDerivesTheCatalogThatIsLoaded(t *testing.T) {
	store, cache := openStore(t), &Cache{}
	const ann = FirstOID + 1
	for _, step := range []struct {
		name   string
		change func(*Editor)
	}{
		{"create", func(e *Editor) {
			e.PutRole(&Role{OID: ann, Name: "ann", MemberOf: []Membership{{Role: ReadAllDataOID}}})
			e.PutSchema(&Schema{OID: FirstOID + 2, Name: "app", Owner: ann, ACL: ACL{}})
			e.PutRelation(sampleTable(20000, "t"))
		}},
		{"rename and move", func(e *Editor) {
			r := e.Catalog().Relation(PublicSchema, "t").Clone()
			r.Schema, r.Name, r.Owner, r.Indexes[1].Name = "app", "u", ann, "t"
			e.PutRelation(r)
		}},
		{"drop", func(e *Editor) {
			e.DropRelation(e.Catalog().Relation("app", "u"))
			e.DropSchema(e.Catalog().Schema(PublicSchema))
			e.DropRole(e.Catalog().Role("ann"))
		}},
	} {
		derived, loaded := commit(t, store, cache, step.change)
		for part, same := range map[string]bool{
			"relations":   reflect.DeepEqual(derived.relations, loaded.relations),
			"schemas":     reflect.DeepEqual(derived.schemas, loaded.schemas),
			"roles":       reflect.DeepEqual(derived.roles, loaded.roles),
			"last owners": reflect.DeepEqual(derived.lastOwners, loaded.lastOwners),
		} {
			if !same {
				t.Errorf("after %s, the %s differ", step.name, part)
			}
		}
	}
}

func TestCatalogsShareWhatHasNotChanged(t *testing.T) {
	store, cache := openStore(t), &Cache{}
	_, first := commit(t, store, cache, func(e *Editor) { e.PutRelation(sampleTable(20000, "t")) })
	_, same := commit(t, store, cache, func(*Editor) {})
	_, second := commit(t, store, cache, func(e *Editor) { e.PutRelation(sampleTable(30000, "u")) })
	if same != first {
		t.Error("an unchanged catalog was loaded again")
	}
	if first.Relation(PublicSchema, "u") != nil || first.Relation(PublicSchema, "t") != second.Relation(PublicSchema, "t") {
		t.Error("a new table should leave the old catalog alone, and share its relations")
	}
}

func TestEntriesThatCannotBeTrustedAreRefused(t *testing.T) {
	r := sampleTable(20000, "t")
	r.encode()
	other := *r.Stored
	other.Indexes = nil
	for name, c := range map[string]struct {
		value, stored []byte
		code          sqlerr.Code
	}{
		"a later format":               {append([]byte{entryFormat + 1}, r.encoded[1:]...), r.encodedStored, sqlerr.FeatureNotSupported},
		"an unknown field":             {bytes.Replace(r.encoded, []byte(`"owner"`), []byte(`"other"`), 1), r.encodedStored, sqlerr.DataCorrupted},
		"a slot out of range":          {bytes.Replace(r.encoded, []byte(`"columns":[1]`), []byte(`"columns":[2]`), 1), r.encodedStored, sqlerr.DataCorrupted},
		"no description":               {r.encoded, nil, sqlerr.DataCorrupted},
		"a description that disagrees": {r.encoded, other.Encode(), sqlerr.DataCorrupted},
	} {
		_, err := decodeRelation(relationName{PublicSchema, "t"}, c.value, c.stored)
		if e := (*sqlerr.Error)(nil); !errors.As(err, &e) || e.Code != c.code {
			t.Errorf("%s: got %v, want SQLSTATE %s", name, err, c.code)
		}
	}
}

// Whatever decodes must encode to something that decodes to the same.
func FuzzDecodeRelation(f *testing.F) {
	seed := sampleTable(20000, "t")
	seed.encode()
	f.Add(seed.encoded, seed.encodedStored)
	f.Add([]byte("\x01"+`{"kind":118,"view":{"query":"SELECT 1"}}`), []byte(nil))
	f.Fuzz(func(t *testing.T, value, stored []byte) {
		name := relationName{PublicSchema, "t"}
		r, err := decodeRelation(name, value, stored)
		if err != nil {
			return
		}
		r.encode()
		again, err := decodeRelation(name, r.encoded, r.encodedStored)
		check(t, err)
		if again.encode(); !bytes.Equal(again.encoded, r.encoded) {
			t.Errorf("%s became %s", r.encoded, again.encoded)
		}
	})
}
