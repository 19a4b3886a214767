package sql

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Each interruption gets an error of its own, since what it interrupts may add its context to it.

func errCancelled(reason string) error {
	return sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to %s", reason)
}

func errTerminated() error { return fatal(sqlerr.AdminShutdown, "administrator command") }

// Fatal is the severity of an error that ends the connection.
const Fatal = "FATAL"

func fatal(code sqlerr.Code, reason string) error {
	return &sqlerr.Error{Code: code, Severity: Fatal, Message: "terminating connection due to " + reason}
}

// control is the part of a session that other goroutines reach: what it is doing, and the means to stop it.
//
// Statements share one context until it is cancelled, so that a statement costs no allocation and no timer.
type control struct {
	client     Client
	terminated atomic.Bool
	// life ends with the session. Commits run under it: cancelling one would only make its outcome unknown.
	life context.Context
	end  context.CancelCauseFunc

	// Only the session's goroutine writes ctx and deadline, so it reads them without the lock.
	mu       sync.Mutex
	ctx      context.Context
	cancel   context.CancelCauseFunc
	deadline time.Time // of the statement; zero for none
	timer    *time.Timer
	activity run.Activity
}

const stateActive = "active"

func (c *control) init(client Client, activity run.Activity) {
	c.client, c.activity = client, activity
	c.life, c.end = context.WithCancelCause(context.Background())
	c.ctx, c.cancel = context.WithCancelCause(c.life)
}

func (c *control) close() {
	c.stopTimer()
	c.end(nil)
}

// shownQuery is how much of a statement pg_stat_activity and the log keep.
const shownQuery = 1024

func shorten(text string) string {
	if len(text) <= shownQuery {
		return text
	}
	return strings.ToValidUTF8(strings.Clone(text[:shownQuery]), "")
}

// work notes that a statement is running. From here until rest, it can be cancelled.
func (c *control) work(text string, now, transactionStarted time.Time) {
	c.mu.Lock()
	a := &c.activity
	a.State, a.Query, a.QueryStarted, a.StateChange, a.TransactionStarted = stateActive, shorten(text), now, now, transactionStarted
	c.mu.Unlock()
}

// rest notes that the session waits for its client, and forgets a cancellation.
func (c *control) rest(status Status, application string) {
	c.mu.Lock()
	a := &c.activity
	a.Application, a.StateChange = application, time.Now()
	switch status {
	case Idle:
		a.State, a.TransactionStarted = "idle", time.Time{}
	case InTransaction:
		a.State = "idle in transaction"
	case InFailure:
		a.State = "idle in transaction (aborted)"
	}
	if c.ctx.Err() != nil {
		c.ctx, c.cancel = context.WithCancelCause(c.life)
	}
	c.mu.Unlock()
}

func (c *control) snapshot() run.Activity {
	c.mu.Lock()
	activity := c.activity
	c.mu.Unlock()
	activity.Query = parse.HidePasswords(activity.Query)
	return activity
}

func (c *control) cancelStatement() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.activity.State == stateActive {
		c.cancel(errCancelled("user request"))
		c.client.Wake(false)
	}
}

// startTimer cancels the statement after a time, unless that is zero or stopTimer comes first.
func (c *control) startTimer(limit time.Duration) {
	if c.stopTimer(); limit == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.deadline, c.timer = time.Now().Add(limit), time.AfterFunc(limit, c.expire)
}

func (c *control) stopTimer() {
	if c.deadline.IsZero() {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.deadline = time.Time{}
	c.timer.Stop()
}

func (c *control) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.deadline.IsZero() && !time.Now().Before(c.deadline) { // or else it is the timer of an earlier statement
		c.cancel(errCancelled("statement timeout"))
		c.client.Wake(false)
	}
}

// Terminate ends the session soon: what it runs fails with a FATAL error, and so does Interrupted.
func (s *Session) Terminate() {
	s.control.terminated.Store(true)
	s.control.end(errTerminated())
	s.client.Wake(true)
}

// Interrupted returns the reason why the session, or the statement that it is running, must stop, or nil.
func (s *Session) Interrupted() error {
	if s.control.terminated.Load() {
		return errTerminated()
	} else if s.control.ctx.Err() != nil {
		return context.Cause(s.control.ctx)
	}
	return nil
}
