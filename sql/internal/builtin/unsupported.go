package builtin

import (
	"slices"
	"strings"
)

// PostgreSQL has these functions and operators and the dialect does not, so a call is 0A000 and not
// a mistake in the query. A name that ends in * stands for all that start so.
var outsideDialect = strings.Fields(`
	@@ @@@ @? <-> &< &> -|- ~= >>= <<= ## !! ?# ?- ?-| ?|| @-@ <^ >^ |>> <<| &<| |&>
	to_tsvector to_tsquery plainto_tsquery phraseto_tsquery websearch_to_tsquery ts_* setweight
	json_to_tsvector jsonb_to_tsvector array_to_tsvector tsvector_* jsonb_path_*
	json_populate_record* jsonb_populate_record*
	xml* xpath* query_to_xml* table_to_xml* schema_to_xml* database_to_xml* cursor_to_xml*
	int4range int8range numrange tsrange tstzrange daterange range_* isempty lower_inc upper_inc lower_inf upper_inf
	int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange multirange
	point line lseg box path polygon circle area center diameter radius height width npoints
	host hostmask netmask network masklen set_masklen broadcast family abbrev inet_merge inet_same_family
	enum_* lo_* loread lowrite money cash_* bit varbit timetz to_ascii pg_notify pg_listening_channels
	pg_read_file pg_read_binary_file pg_ls_* pg_stat_file pg_logical_* pg_replication_* pg_create_* pg_drop_replication_slot
	pg_backup_* pg_switch_wal pg_promote pg_export_snapshot pg_current_snapshot pg_snapshot_* txid_current_snapshot txid_snapshot_*
`)

func isOutsideDialect(schema, name string) bool {
	return (schema == "" || schema == catalogSchema) && slices.ContainsFunc(outsideDialect, func(entry string) bool {
		prefix, isPrefix := strings.CutSuffix(entry, "*")
		return entry == name || isPrefix && strings.HasPrefix(name, prefix)
	})
}
