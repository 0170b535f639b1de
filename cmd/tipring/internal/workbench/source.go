package workbench

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/tipring/tipring/scenarios"
)

// source is the scenario as its files last gave it.
type source struct {
	name     string
	settings []string

	mutex   sync.Mutex
	good    *scenarios.Scenario // the last that loaded
	files   []string
	stamp   string // of those files
	version int    // counts the loads
	err     error  // of the last
}

// current loads the scenario again if a file of it has changed. With an error, the
// last good one is still returned.
func (s *source) current() (good *scenarios.Scenario, version int, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	// A broken file may be mended in one that it newly names, so an error is tried again.
	if stamp := stampOf(s.files); s.good == nil || stamp != s.stamp || s.err != nil {
		loaded, err := scenarios.Load(s.name, s.settings...)
		if err == nil || s.err == nil || err.Error() != s.err.Error() {
			s.version++
		}
		if s.stamp, s.err = stamp, err; err == nil {
			if s.good = loaded.Sealed(); !slices.Equal(s.files, loaded.Files()) {
				s.files, s.stamp = loaded.Files(), stampOf(loaded.Files())
			}
		}
	}
	return s.good, s.version, s.err
}

func stampOf(files []string) string {
	var b strings.Builder
	for _, path := range files {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprint(&b, info.Size(), info.ModTime().UnixNano())
		}
		b.WriteByte(';')
	}
	return b.String()
}

// with applies a page's settings.
func (s *source) with(settings []string) (*scenarios.Scenario, error) {
	if len(settings) > mostSettings {
		return nil, fmt.Errorf("past the limit of %d changes; download the scenario, and serve that", mostSettings)
	}
	s.mutex.Lock()
	good := s.good
	s.mutex.Unlock()
	return good.With(settings...)
}

func (s *source) lastError() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.err
}
