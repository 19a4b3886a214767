package client

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/glassdb/glassdb/verify"
)

// journal keeps promises that are not verified yet, one a line, in two files: those of the round being verified, and
// those that wait for the next. A promise is written before Commit returns it, so it outlives the process; it is synced
// when its round starts. A nil journal keeps nothing.
type journal struct {
	waitingPath, roundPath string
	waiting                *os.File // nil until a promise needs it
}

// openJournal returns the journal beside a state file, with the promises in each of its files.
func openJournal(state string) (j *journal, round, waiting []verify.Promise, err error) {
	if state == "" {
		return nil, nil, nil, nil
	}
	j = &journal{waitingPath: state + ".promises", roundPath: state + ".promises.old"}
	if round, err = readPromises(j.roundPath); err == nil {
		waiting, err = readPromises(j.waitingPath)
	}
	if err == nil && len(waiting) > 0 {
		err = j.open()
	}
	return j, round, waiting, err
}

func readPromises(path string) (promises []verify.Promise, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	whole := bytes.LastIndexByte(data, '\n') + 1
	for line := range strings.FieldsSeq(string(data[:whole])) {
		promise, err := verify.ParsePromise(line)
		if err != nil {
			return nil, fmt.Errorf("%s: %s", path, verify.Reason(err))
		}
		promises = append(promises, promise)
	}
	return promises, os.Truncate(path, int64(whole)) // a crash may have cut the last line short
}

func (j *journal) open() (err error) {
	j.waiting, err = os.OpenFile(j.waitingPath, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	return err
}

func (j *journal) add(p *verify.Promise) error {
	if j == nil {
		return nil
	}
	if j.waiting == nil {
		if err := j.open(); err != nil {
			return err
		}
	}
	_, err := j.waiting.WriteString(p.String() + "\n")
	return err
}

// startRound makes the waiting promises the round's. It returns their file, if there is one, to be synced and closed.
func (j *journal) startRound() (*os.File, error) {
	if j == nil || j.waiting == nil {
		return nil, nil
	}
	if err := os.Rename(j.waitingPath, j.roundPath); err != nil {
		return nil, err
	}
	file := j.waiting
	j.waiting = nil
	return file, nil
}

func (j *journal) endRound() error {
	if j == nil {
		return nil
	}
	if err := os.Remove(j.roundPath); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (j *journal) close() error {
	if j == nil || j.waiting == nil {
		return nil
	}
	return errors.Join(j.waiting.Sync(), j.waiting.Close())
}
