package replica

import (
	"context"
	"fmt"
	"log/slog"
)

// raftLogger passes on Raft's log. What it calls information is detail to an operator, who is told of leaders and
// members in plainer words.
type raftLogger struct{ *slog.Logger }

func (l raftLogger) print(level slog.Level, format string, v ...any) {
	if l.Enabled(context.Background(), level) {
		l.Log(context.Background(), level, "raft", "detail", fmt.Sprintf(format, v...))
	}
}

func (l raftLogger) Debugf(format string, v ...any)   { l.print(slog.LevelDebug-1, format, v...) }
func (l raftLogger) Infof(format string, v ...any)    { l.print(slog.LevelDebug, format, v...) }
func (l raftLogger) Warningf(format string, v ...any) { l.print(slog.LevelWarn, format, v...) }
func (l raftLogger) Errorf(format string, v ...any)   { l.print(slog.LevelError, format, v...) }
func (l raftLogger) Panicf(format string, v ...any)   { panic(fmt.Sprintf(format, v...)) }
func (l raftLogger) Fatalf(format string, v ...any)   { l.Panicf(format, v...) }

func (l raftLogger) Debug(v ...any)   { l.Debugf("%s", fmt.Sprint(v...)) }
func (l raftLogger) Info(v ...any)    { l.Infof("%s", fmt.Sprint(v...)) }
func (l raftLogger) Warning(v ...any) { l.Warningf("%s", fmt.Sprint(v...)) }
func (l raftLogger) Error(v ...any)   { l.Errorf("%s", fmt.Sprint(v...)) }
func (l raftLogger) Panic(v ...any)   { l.Panicf("%s", fmt.Sprint(v...)) }
func (l raftLogger) Fatal(v ...any)   { l.Panic(v...) }
