package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error, if that is a terminal. Work that ends quickly never shows it.
type progress struct {
	what    string
	started time.Time
	bar     *progressbar.ProgressBar
	hidden  bool
}

const progressDelay = 300 * time.Millisecond

func newProgress(what string) *progress {
	return &progress{what: what, started: time.Now(), hidden: !term.IsTerminal(int(os.Stderr.Fd()))}
}

func (p *progress) show(done, total uint64) {
	if p.hidden || time.Since(p.started) < progressDelay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(int64(total), progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(p.what),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	if p.bar.GetMax64() != int64(total) {
		p.bar.ChangeMax64(int64(total))
	}
	_ = p.bar.Set64(int64(done)) // the work goes on without its bar
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
