package client

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/glassdb/glassdb/verify"
)

const alarmPrefix = "alarm "

// savedState is the text of a state file: the trusted digest on one line and, once the client is shut, why on another.
type savedState struct {
	trusted verify.Digest
	alarm   string
}

// stateFile is a locked state file. A nil one keeps nothing.
type stateFile struct {
	path string
	lock *os.File

	mu    sync.Mutex
	saved savedState
}

func openState(path string) (*stateFile, savedState, error) {
	if path == "" {
		return nil, savedState{}, nil
	}
	lock, err := os.OpenFile(path+".lock", os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, savedState{}, err
	}
	s := &stateFile{path: path, lock: lock}
	if err = lockFile(lock); err != nil { // two clients would move one digest back and forth
		err = fmt.Errorf("%s is in use by another client: %w", path, err)
	} else {
		s.saved, err = readState(path)
	}
	return s, s.saved, err
}

func readState(path string) (saved savedState, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(data) == 0 {
		return saved, nil
	} else if err != nil {
		return saved, err
	}
	digest, rest, _ := strings.Cut(strings.TrimSpace(string(data)), "\n")
	if saved.trusted, err = verify.ParseDigest(strings.TrimSpace(digest)); err != nil {
		return saved, fmt.Errorf("%s holds no trusted digest: %w", path, err)
	}
	if rest != "" {
		if saved.alarm, err = strconv.Unquote(strings.TrimPrefix(rest, alarmPrefix)); err != nil || saved.alarm == "" {
			return saved, fmt.Errorf("%s has a line that this release cannot read", path)
		}
	}
	return saved, nil
}

// save replaces the state. Once that holds an alarm, it stays as it is.
func (s *stateFile) save(state savedState) error {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.saveLocked(state)
}

func (s *stateFile) saveLocked(state savedState) error {
	if s.saved.alarm != "" {
		return nil
	}
	text := state.trusted.String() + "\n"
	if state.alarm != "" {
		text += alarmPrefix + strconv.Quote(state.alarm) + "\n"
	}
	if err := replaceFile(s.path, text); err != nil {
		return fmt.Errorf("saving the trusted digest: %w", err)
	}
	s.saved = state
	return nil
}

// shut records an alarm, and then its evidence.
func (s *stateFile) shut(e *Evidence) error {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.saveLocked(savedState{trusted: s.saved.trusted, alarm: e.Reason})
	return errors.Join(err, replaceFile(s.evidencePath(), e.String()+"\n"))
}

func (s *stateFile) evidencePath() string {
	if s == nil {
		return ""
	}
	return s.path + ".evidence"
}

func (s *stateFile) close() error {
	if s == nil {
		return nil
	}
	return s.lock.Close()
}

// replaceFile leaves either the old text or the new one, whenever the machine stops.
func replaceFile(path, text string) error {
	f, err := os.OpenFile(path+".new", os.O_CREATE|os.O_WRONLY|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}
