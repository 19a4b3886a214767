package types

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

// Env is the settings that text forms depend on. A nil Env has PostgreSQL's defaults, in UTC.
type Env struct {
	Zone          *time.Location // from datetime.LoadZone
	Now           time.Time      // the transaction's start
	DateStyle     string         // ISO, SQL, Postgres or German
	DateOrder     string         // MDY, DMY or YMD
	IntervalStyle string         // postgres, postgres_verbose, sql_standard or iso_8601
	// ExtraFloatDigits above zero prints floats exactly; zero and below round them. PostgreSQL's default is 1.
	ExtraFloatDigits int
	ByteaEscape      bool // bytea_output = escape
	Names            Names
}

// Names resolves the reg* types.
type Names interface {
	NameOf(regType, object OID) (string, bool)
	Lookup(regType OID, name string) (OID, error)
}

var defaultEnv = &Env{ExtraFloatDigits: 1}

func (e *Env) orDefault() *Env {
	if e == nil {
		return defaultEnv
	}
	return e
}

// Location is the connection's time zone.
func (e *Env) Location() *time.Location {
	if e == nil || e.Zone == nil {
		return time.UTC
	}
	return e.Zone
}

// Calendar is the part of e that reading and writing dates depends on.
func (e *Env) Calendar() datetime.Settings {
	e = e.orDefault()
	return datetime.Settings{Zone: e.Location(), Now: e.Now, Style: e.DateStyle, Order: e.DateOrder}
}
