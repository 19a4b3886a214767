package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/types"
)

func isOutsideDialect(string, string) bool { return false }

type CastContext byte

const (
	Implicit CastContext = iota
	Assignment
	Explicit
)

func FindCast(from, to types.OID, context CastContext) (*Call, bool) { return relabel(from, to), true }
func relabel(from, to types.OID) *Call {
	return &Call{Args: []types.OID{from}, Result: to, Relabel: true}
}

// CommonType picks the type for the branches of UNION, CASE, ARRAY and their kin.
func CommonType(branches []types.OID) (types.OID, error) { return branches[0], nil }

type candidate struct {
	function *Function
	args     []types.OID
}

func arrange(*Function, Request) (candidate, bool)     { return candidate{}, false }
func exactMatch([]candidate, []types.OID) []candidate  { return nil }
func bestMatches([]candidate, []types.OID) []candidate { return nil }
func (candidate) call(Request) (*Call, error)          { return nil, nil }
