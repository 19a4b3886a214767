package sql

import (
	"context"
	"errors"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// classes gives the SQLSTATE of the errors of the layers below. The first that matches counts, so an unknown outcome
// is never taken for its cause.
var classes = []struct {
	err  error
	code sqlerr.Code
	hint string
}{
	{txn.ErrOutcomeUnknown, sqlerr.StatementCompletionUnknown, "Find out whether it committed before you run it again."},
	{ledger.ErrForeignDigest, sqlerr.InvalidParameterValue, ""},
	{verify.ErrEvidence, sqlerr.DataCorrupted, ""},
	{ledger.ErrCorrupt, sqlerr.DataCorrupted, "Stop the server and run glassdb check."},
	{ledger.ErrNoBlock, sqlerr.InvalidParameterValue, ""},
	{ledger.ErrBadQuestion, sqlerr.InvalidParameterValue, ""},
	{txn.ErrFutureTime, sqlerr.InvalidParameterValue, ""},
	{txn.ErrQueueFull, sqlerr.InsufficientResources, "Nothing was committed. The server's --max-queued-commits flag sets the limit."},
	{txn.ErrTooLarge, sqlerr.ProgramLimitExceeded, "The server's --max-key-size, --max-row-size and --max-transaction-size flags set the limits."},
	{txn.ErrRefused, sqlerr.InsufficientPrivilege, ""},
	{txn.ErrNoSuchNode, sqlerr.UndefinedObject, ""},
	{txn.ErrLastNode, sqlerr.ObjectNotInPrerequisiteState, ""},
	{syscall.ENOSPC, sqlerr.DiskFull, ""},
	{txn.ErrUnavailable, sqlerr.CannotConnectNow, "Nothing was committed. Try again later."},
	{context.DeadlineExceeded, sqlerr.QueryCanceled, ""},
	{context.Canceled, sqlerr.QueryCanceled, ""},
}

// Classify returns any error as a client should see it, in a copy that the caller owns.
func Classify(err error) *Report {
	if errors.Is(err, errResultTypeChanged) {
		return &Report{Error: *errResultTypeChanged, Routine: "RevalidateCachedQuery"}
	}
	if e, ok := errors.AsType[*sqlerr.Error](err); ok && !errors.Is(err, txn.ErrOutcomeUnknown) {
		return &Report{Error: *e}
	}
	r := &Report{Error: sqlerr.Error{Code: sqlerr.InternalError, Message: err.Error()}}
	for _, class := range classes {
		if errors.Is(err, class.err) {
			r.Code, r.Hint = class.code, class.hint
			return r
		}
	}
	if remote, ok := errors.AsType[*txn.RemoteError](err); ok {
		r.Error = sqlerr.Error{
			Code: sqlerr.Code(remote.Code), Message: remote.Message, Detail: remote.Detail, Hint: remote.Hint,
			Schema: remote.Schema, Table: remote.Table, Column: remote.Column, Constraint: remote.Constraint,
		}
	} else if errors.As(err, new(*txn.ConflictError)) {
		r.Code = sqlerr.SerializationFailure
	}
	return r
}

// Fail aborts the transaction for an error, and returns what to tell the client. After a FATAL one, Close the session.
func (s *Session) Fail(err error) *Report {
	s.control.stopTimer()
	s.engine.counts.errors.Add(1)
	r := Classify(err)
	if cause := s.Interrupted(); cause != nil && (r.Code == sqlerr.QueryCanceled || r.Code == sqlerr.CannotConnectNow) {
		r = Classify(cause)
	}
	if r.Code == sqlerr.InternalError || r.Code == sqlerr.DataCorrupted {
		bug, _ := errors.AsType[panicked](err)
		s.logStatement(s.engine.options.Logger.Error, "a statement failed", "code", r.Code, "error", r.Message, "stack", string(bug.stack))
	}
	if r.Offset > 0 && r.Offset <= len(s.source)+1 {
		r.Position = 1 + utf8.RuneCountInString(s.source[:r.Offset-1])
	}
	s.abort()
	return s.encodeReport(r)
}

func (s *Session) encodeReport(r *Report) *Report {
	for _, field := range []*string{&r.Message, &r.Detail, &r.Hint, &r.Where, &r.Schema, &r.Table, &r.Column, &r.DataType, &r.Constraint} {
		*field = s.encodeLossy(strings.ToValidUTF8(*field, "?"))
	}
	return r
}

func (s *Session) notice(e *sqlerr.Error) {
	r := &Report{Error: *e}
	if r.Severity == "" {
		r.Severity = "NOTICE"
	}
	if settings.Level(r.Severity) >= s.settings.NoticeLevel {
		s.client.Notice(s.encodeReport(r))
	}
}

func (s *Session) warn(code sqlerr.Code, format string, args ...any) {
	e := sqlerr.New(code, format, args...)
	e.Severity = "WARNING"
	s.notice(e)
}

// unplaced returns an error without its offset, for when that points into a text that the client did not just send.
func unplaced(err error) error {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok && e.Offset != 0 {
		moved := *e
		moved.Offset = 0
		return &moved
	}
	return err
}
