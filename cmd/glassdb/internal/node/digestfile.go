package node

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/glassdb/glassdb/txn"
)

// digestFile appends the newest digest to a file, one a line, whenever it has changed.
// It opens the file for each line, so that the file can be rotated or shipped away.
type digestFile struct {
	path   string
	chain  txn.Chain
	logger *slog.Logger
	last   string
	stop   chan struct{}
	done   chan struct{}
}

func startDigestFile(path string, interval time.Duration, chain txn.Chain, logger *slog.Logger) (*digestFile, error) {
	d := &digestFile{path: path, chain: chain, logger: logger, stop: make(chan struct{}), done: make(chan struct{})}
	if err := d.append(""); err != nil { // a path that cannot be written is refused at start
		return nil, err
	}
	go func() {
		defer close(d.done)
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for stopping := false; ; {
			if d.update(); stopping {
				return
			}
			select {
			case <-ticker.C:
			case <-d.stop:
				stopping = true
			}
		}
	}()
	return d, nil
}

// close writes the last digest.
func (d *digestFile) close() error {
	close(d.stop)
	<-d.done
	return nil
}

func (d *digestFile) update() {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	digest, err := d.chain.Digest(ctx)
	if err == nil && digest.String() != d.last {
		if err = d.append(digest.String() + "\n"); err == nil {
			d.last = digest.String()
		}
	}
	if err != nil {
		d.logger.Error("cannot write the digest file", "file", d.path, "error", err)
	}
}

// append adds a line, unless the file ends with it. A line that a crash cut short is ended first.
func (d *digestFile) append(line string) (err error) {
	file, err := os.OpenFile(d.path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	regular := info.Mode().IsRegular() // a pipe can be neither read back nor synced
	if size := info.Size(); regular && size > 0 {
		tail := make([]byte, min(size, int64(len(line))))
		if _, err := file.ReadAt(tail, size-int64(len(tail))); err != nil || string(tail) == line {
			return err
		} else if !strings.HasSuffix(string(tail), "\n") {
			line = "\n" + line
		}
	}
	if _, err := io.WriteString(file, line); err != nil || !regular {
		return err
	}
	return file.Sync()
}
