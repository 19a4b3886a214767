package sysfunc

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	relation := signature{types.RegClass}
	define("pg_relation_is_publishable", types.Bool, isStoredTable, relation)
	define("pg_relation_is_updatable", types.Int4, relationIsUpdatable, signature{types.RegClass, types.Bool})
	define("pg_column_is_updatable", types.Bool, isStoredTable, signature{types.RegClass, types.Int2, types.Bool})
	define("pg_sequence_last_value", types.Int8, sequenceLastValue, relation)
	define("pg_index_column_has_property", types.Bool, indexColumnHasProperty, signature{types.RegClass, types.Int4, types.Text})
	define("pg_indexam_has_property", types.Bool, methodHasProperty, signature{types.Oid, types.Text})

	// There are no temporary schemas, partitions, tablespace folders or waits for row locks.
	define("pg_my_temp_schema", types.Oid, always(types.NewInt(0)), nil)
	define("pg_is_other_temp_schema", types.Bool, always(types.NewBool(false)), signature{types.Oid})
	define("pg_tablespace_location", types.Text, always(types.NewText("")), signature{types.Oid})
	define("pg_relation_filepath", types.Text, always(types.Null), relation)
	define("pg_partition_root", types.RegClass, always(types.Null), relation)
	define("pg_blocking_pids", types.Int4Array, always(types.NewArray(nil)), signature{types.Int4})
	ancestors := listing("pg_partition_ancestors", relation, nil, func(directory.Directory, []types.Value) ([][]types.Value, error) { return nil, nil })
	ancestors.Result = types.RegClass

	options := []run.Column{column("option_name", types.Text), column("option_value", types.Text)}
	builtin.Register(ancestors, listing("pg_options_to_table", signature{types.TextArray}, options, optionsToTable))
}

func isStoredTable(d directory.Directory, args []types.Value) (types.Value, error) {
	if r := d.RelationByOID(oid(args[0])); r != nil {
		return types.NewBool(r.Stored != nil), nil
	}
	return types.Null, nil
}

func relationIsUpdatable(d directory.Directory, args []types.Value) (types.Value, error) {
	const update, insert, remove = 4, 8, 16
	switch r := d.Catalog.RelationByOID(oid(args[0])); {
	case r == nil || r.Stored == nil:
		return types.NewInt(0), nil
	case r.Stored.AppendOnly:
		return types.NewInt(insert), nil
	}
	return types.NewInt(update | insert | remove), nil
}

func sequenceLastValue(d directory.Directory, args []types.Value) (types.Value, error) {
	switch r := d.RelationByOID(oid(args[0])); {
	case r == nil:
		return types.Null, nil
	case r.Sequence == nil:
		return types.Null, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, r.Name)
	case access.Current(d.Context).OnRelation(r).Held&(catalog.Select|catalog.Usage) == 0:
		return types.Null, access.Denied(r)
	default:
		state, err := sequence.Read(d.Context.Ctx, d.Context.Store, r.Sequence)
		if !state.IsCalled {
			return types.Null, err
		}
		return types.NewInt(state.LastValue), err
	}
}

func property(known map[string]bool, name types.Value) (types.Value, error) {
	if has, isKnown := known[strings.ToLower(name.Text())]; isKnown {
		return types.NewBool(has), nil
	}
	return types.Null, nil
}

func indexColumnHasProperty(d directory.Directory, args []types.Value) (types.Value, error) {
	r := d.Catalog.RelationByOID(oid(args[0]))
	if liveColumn(r, args[1].Int()) == nil || r.Index == nil {
		return types.Null, nil
	}
	order := r.Index.Order[args[1].Int()-1]
	descending, nullsFirst := order&catalog.Descending != 0, order&catalog.NullsFirst != 0
	return property(map[string]bool{
		"asc": !descending, "desc": descending, "nulls_first": nullsFirst, "nulls_last": !nullsFirst,
		"orderable": true, "distance_orderable": false, "returnable": true, "search_array": true, "search_nulls": true,
	}, args[2])
}

func methodHasProperty(_ directory.Directory, args []types.Value) (types.Value, error) {
	if oid(args[0]) != directory.BTreeOID {
		return types.Null, nil
	}
	return property(map[string]bool{"can_order": true, "can_unique": true, "can_multi_col": true, "can_exclude": false, "can_include": false}, args[1])
}

func optionsToTable(_ directory.Directory, args []types.Value) (rows [][]types.Value, _ error) {
	for _, option := range slices.DeleteFunc(slices.Clone(args[0].Array()), types.Value.IsNull) {
		name, value, hasValue := strings.Cut(option.Text(), "=")
		row := []types.Value{types.NewText(name), types.Null}
		if hasValue {
			row[1] = types.NewText(value)
		}
		rows = append(rows, row)
	}
	return rows, nil
}
