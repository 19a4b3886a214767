package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The PostgreSQL release that GlassDB answers as.
const (
	ServerVersion    = "15.18"
	serverVersionNum = 150018
)

var (
	definitions []*Definition
	byName      = map[string]*Definition{}
)

// All returns every definition, in order of name.
func All() []*Definition {
	return slices.SortedFunc(slices.Values(definitions), func(a, b *Definition) int {
		return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
}

// Reported lists the settings whose changes clients are told of.
var Reported []*Definition

func define(d Definition) *Definition {
	d.index = len(definitions)
	if d.Type == "" {
		d.Type = "string"
	}
	definitions, byName[strings.ToLower(d.Name)] = append(definitions, &d), &d
	if d.Reported {
		Reported = append(Reported, &d)
	}
	return &d
}

// keep returns an apply function for a setting that takes any value of its type.
func keep(store func(v *Values, text string)) func(*Values, string) (string, error) {
	return func(v *Values, text string) (string, error) {
		store(v, text)
		return text, nil
	}
}

func timeout(name, description string, field func(*Values) *time.Duration) *Definition {
	return define(Definition{
		Name: name, Description: description, Default: "0", Type: "integer", Unit: "ms", Max: math.MaxInt32,
		apply: keep(func(v *Values, text string) {
			ms, _ := strconv.Atoi(text)
			*field(v) = time.Duration(ms) * time.Millisecond
		}),
	})
}

func isolation(name string) *Definition {
	return define(Definition{
		Name: name, Description: "Every transaction is serializable, whichever level is asked for.", Default: "serializable",
		Type: "enum", Choices: []string{"serializable", "repeatable read", "read committed", "read uncommitted"},
		apply: func(*Values, string) (string, error) { return "serializable", nil },
	})
}

// The settings that the engine names.
var (
	AsOfBlock = define(Definition{Name: "glassdb.as_of_block", Description: "Puts the connection at the end of a block, read-only.", apply: applyAsOfBlock})
	AsOfTime  = define(Definition{Name: "glassdb.as_of_time", Description: "Puts the connection at a past time, read-only.", apply: applyAsOfTime})

	SessionAuthorization = define(Definition{
		Name: "session_authorization", Reported: true, Hidden: true,
		apply: keep(func(v *Values, text string) { v.SessionUser = text }),
	})
	Role = define(Definition{
		Name: "role", Default: "none", Hidden: true,
		apply: keep(func(v *Values, text string) {
			if v.Role = text; text == "none" {
				v.Role = ""
			}
		}),
	})
	IsSuperuser = define(Definition{Name: "is_superuser", Default: "off", Type: "bool", Fixed: true, Reported: true, Hidden: true})

	TransactionIsolation = isolation("transaction_isolation")
	TransactionReadOnly  = define(Definition{
		Name: "transaction_read_only", Description: "Whether this transaction refuses writes.", Default: "off", Type: "bool",
		perTransaction: true, apply: keep(func(v *Values, text string) { v.ReadOnly = text == "on" }),
	})
	TimeZone = define(Definition{Name: "TimeZone", Description: "The zone that times are read and shown in.", Default: "UTC", Reported: true, apply: applyTimeZone})

	IdleTransactionTimeout = timeout("idle_in_transaction_session_timeout", "Ends a connection that waits this long within a transaction.",
		func(v *Values) *time.Duration { return &v.IdleTransactionTimeout })
	IdleTimeout = timeout("idle_session_timeout", "Ends a connection that waits this long outside a transaction.",
		func(v *Values) *time.Duration { return &v.IdleTimeout })
	StatementTimeout = timeout("statement_timeout", "Cancels a statement that runs this long.",
		func(v *Values) *time.Duration { return &v.StatementTimeout })
	MaxConnections = define(Definition{
		Name: "max_connections", Description: "The limit of connections to this server.", Default: "1000",
		Type: "integer", Min: 1, Max: math.MaxInt32, Fixed: true,
	})
	SSL = define(Definition{Name: "ssl", Description: "Whether this server offers TLS.", Default: "off", Type: "bool", Fixed: true})
)

func init() {
	isolation("default_transaction_isolation")
	timeout("lock_timeout", "Cancels a wait for an advisory lock after this long.", func(v *Values) *time.Duration { return &v.LockTimeout })
	for _, d := range []Definition{
		{Name: "application_name", Description: "The client's name in logs and pg_stat_activity.", Reported: true, apply: applyApplicationName},
		{Name: "bytea_output", Description: "The text form of bytea.", Default: "hex", Type: "enum", Choices: []string{"escape", "hex"},
			apply: keep(func(v *Values, text string) { v.Env.ByteaEscape = text == "escape" })},
		{Name: "client_encoding", Description: "The client's character set.", Default: "UTF8", Reported: true, apply: applyEncoding},
		{Name: "client_min_messages", Description: "The least severe notice that is sent.", Default: "notice", Type: "enum", Choices: levels,
			apply: keep(func(v *Values, text string) { v.NoticeLevel = Level(text) })},
		{Name: "DateStyle", Description: "How dates are shown, and the order of their fields.", Default: "ISO, MDY", Reported: true, List: true, apply: applyDateStyle},
		{Name: "default_transaction_read_only", Description: "Whether new transactions refuse writes.", Default: "off", Type: "bool", Reported: true,
			apply: keep(func(v *Values, text string) { v.DefaultReadOnly = text == "on" })},
		{Name: "extra_float_digits", Description: "Above zero, floats are shown exactly.", Default: "1", Type: "integer", Min: -15, Max: 3,
			apply: keep(func(v *Values, text string) { v.Env.ExtraFloatDigits, _ = strconv.Atoi(text) })},
		{Name: "IntervalStyle", Description: "How intervals are shown.", Default: "postgres", Reported: true,
			Type: "enum", Choices: []string{"postgres", "postgres_verbose", "sql_standard", "iso_8601"},
			apply: keep(func(v *Values, text string) { v.Env.IntervalStyle = text })},
		{Name: "quote_all_identifiers", Description: "Whether printed SQL quotes every name.", Default: "off", Type: "bool"},
		{Name: "search_path", Description: "The schemas that bare names are looked up in.", Default: `"$user", public`, List: true, Quoted: true, apply: applySearchPath},
	} {
		define(d)
	}
	defineFacts()
	defineSingleValued()
	defineInert()
}

// defineFacts adds what clients ask about the server.
func defineFacts() {
	for _, d := range []Definition{
		{Name: "server_version", Default: ServerVersion, Reported: true},
		{Name: "server_encoding", Default: "UTF8", Reported: true},
		{Name: "integer_datetimes", Default: "on", Type: "bool", Reported: true},
		{Name: "in_hot_standby", Default: "off", Type: "bool", Reported: true},
		{Name: "fsync", Default: "on", Type: "bool"},
		{Name: "lc_collate", Default: "C"},
		{Name: "lc_ctype", Default: "C"},
	} {
		d.Fixed, d.Description = true, "A fact about the server."
		define(d)
	}
	for name, n := range map[string]float64{
		"server_version_num": serverVersionNum, "block_size": 8192, "max_function_args": 100, "max_identifier_length": 63,
		"max_index_keys": 32, "max_prepared_transactions": 0,
	} {
		define(Definition{Name: name, Description: "A fact about the server.", Default: FormatNumber(n), Type: "integer", Min: n, Max: n, Fixed: true})
	}
}

// defineSingleValued adds the settings whose other values would change answers, and so are refused.
func defineSingleValued() {
	for _, d := range []Definition{
		{Name: "standard_conforming_strings", Default: "on", Type: "bool", Reported: true},
		{Name: "array_nulls", Default: "on", Type: "bool"},
		{Name: "transform_null_equals", Default: "off", Type: "bool"},
		{Name: "default_with_oids", Default: "off", Type: "bool", Hidden: true},
		{Name: "default_table_access_method", Default: "heap"},
		{Name: "password_encryption", Default: "scram-sha-256", Type: "enum", Choices: []string{"md5", "scram-sha-256"}},
		{Name: "session_replication_role", Default: "origin", Type: "enum", Choices: []string{"origin", "replica", "local"}},
		{Name: "transaction_timeout", Default: "0", Hidden: true}, // the dumps of later releases set it
		{Name: "timezone_abbreviations", Default: "Default"},
	} {
		d.Description, d.apply = "Only the default is supported.", only(d.Default)
		define(d)
	}
	for _, name := range []string{"lc_monetary", "lc_numeric", "lc_time"} {
		define(Definition{Name: name, Description: "Only the C locale is supported.", Default: "C", apply: only("C", "POSIX", "C.UTF-8", "C.utf8")})
	}
}

// defineInert adds the settings that tools set to tune PostgreSQL. They are checked and kept, and change nothing.
func defineInert() {
	inert := []Definition{
		{Name: "backslash_quote", Default: "safe_encoding", Type: "enum", Choices: []string{"safe_encoding", "on", "off"}},
		{Name: "constraint_exclusion", Default: "partition", Type: "enum", Choices: []string{"partition", "on", "off"}},
		{Name: "log_statement", Default: "none", Type: "enum", Choices: []string{"none", "ddl", "mod", "all"}},
		{Name: "plan_cache_mode", Default: "auto", Type: "enum", Choices: []string{"auto", "force_generic_plan", "force_custom_plan"}},
		{Name: "synchronous_commit", Default: "on", Type: "enum", Choices: []string{"local", "remote_write", "remote_apply", "on", "off"}},
		{Name: "xmlbinary", Default: "base64", Type: "enum", Choices: []string{"base64", "hex"}},
		{Name: "xmloption", Default: "content", Type: "enum", Choices: []string{"content", "document"}},
		{Name: "default_tablespace"}, {Name: "temp_tablespaces", List: true}, {Name: "lc_messages", Default: "C"},
		{Name: "default_text_search_config", Default: "pg_catalog.simple"}, {Name: "default_toast_compression", Default: "pglz"},
		{Name: "default_transaction_deferrable", Default: "off", Type: "bool"}, {Name: "jit", Default: "off", Type: "bool"},
		{Name: "transaction_deferrable", Default: "off", Type: "bool", perTransaction: true},
	}
	for _, name := range strings.Fields(`check_function_bodies escape_string_warning geqo row_security synchronize_seqscans
		enable_bitmapscan enable_hashagg enable_hashjoin enable_incremental_sort enable_indexonlyscan enable_indexscan enable_material
		enable_memoize enable_mergejoin enable_nestloop enable_seqscan enable_sort enable_tidscan`) {
		inert = append(inert, Definition{Name: name, Default: "on", Type: "bool"})
	}
	for name, value := range map[string]string{"work_mem": "4MB", "maintenance_work_mem": "64MB", "temp_buffers": "8MB", "effective_cache_size": "4GB"} {
		inert = append(inert, Definition{Name: name, Default: value, Type: "integer", Unit: "kB", Min: 64, Max: math.MaxInt32})
	}
	for name, value := range map[string]string{
		"default_statistics_target": "100", "from_collapse_limit": "8", "join_collapse_limit": "8", "max_parallel_workers": "0",
		"max_parallel_workers_per_gather": "0", "max_parallel_maintenance_workers": "0", "client_connection_check_interval": "0",
		"tcp_keepalives_count": "0", "tcp_keepalives_idle": "0", "tcp_keepalives_interval": "0", "tcp_user_timeout": "0",
	} {
		inert = append(inert, Definition{Name: name, Default: value, Type: "integer", Max: math.MaxInt32})
	}
	for name, value := range map[string]string{"cursor_tuple_fraction": "0.1", "random_page_cost": "4", "seq_page_cost": "1"} {
		inert = append(inert, Definition{Name: name, Default: value, Type: "real", Max: math.MaxFloat64})
	}
	for _, d := range inert {
		d.Description = "Accepted for PostgreSQL's tools; it has no effect."
		define(d)
	}
}
