package workbench

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/tipring/tipring/internal/outfile"
)

// work is what a restart must not lose.
type work struct {
	Version int `json:"version"`
	history
	Ticked []string `json:"ticked,omitempty"`
	Pin    *pin     `json:"pin,omitempty"`
}

const workVersion = 1

// store keeps the work of one command line in a file. It writes behind the edits, so that none waits for the disk.
type store struct {
	path string // empty if nothing is kept

	mutex   sync.Mutex
	next    *work
	busy    bool
	err     error // of the last write
	writing sync.WaitGroup
}

// newStore names the file by all that the work lies on: a built-in is told apart by the folder that it is served from.
func newStore(folder, scenario string, settings []string) *store {
	place, err := filepath.Abs(scenario)
	if folder == "" || err != nil {
		return &store{}
	}
	name := sha256.Sum256(fmt.Appendf(nil, "%q %q", place, settings))
	return &store{path: filepath.Join(folder, fmt.Sprintf("%x.json", name[:12]))}
}

// load moves a file that it cannot read out of the way, and says where.
func (s *store) load() (work, error) {
	text, err := os.ReadFile(s.path)
	if s.path == "" || errors.Is(err, fs.ErrNotExist) {
		return work{}, nil
	}
	var w work
	if err == nil && json.Unmarshal(text, &w) == nil && w.Version == workVersion {
		return w, nil
	}
	if err := os.Rename(s.path, s.path+".unread"); err != nil {
		return work{}, fmt.Errorf("last time's work cannot be read: %w", err)
	}
	return work{}, fmt.Errorf("last time's work is damaged, or from a later release; it is now in %s.unread", s.path)
}

func (s *store) save(w work) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if w.Version, s.next = workVersion, &w; s.path != "" && !s.busy {
		s.busy = true
		s.writing.Go(s.drain)
	}
}

func (s *store) drain() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.next != nil {
		w := s.next
		s.next = nil
		s.mutex.Unlock()
		err := s.write(w)
		s.mutex.Lock()
		s.err = err
	}
	s.busy = false
}

func (s *store) write(w *work) error {
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		return err
	}
	file, err := outfile.Create(s.path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := json.NewEncoder(file).Encode(w); err != nil {
		return err
	}
	return file.Commit()
}

// trouble says why the work would not outlast a restart, if that is so.
func (s *store) trouble() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.err != nil {
		return fmt.Errorf("your changes will not outlast a restart, so download the scenario: %w", s.err)
	}
	return nil
}
