package sweep

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/scenarios"
)

// noteFiles records the files that a setting made a scenario read.
func (s *Sweep) noteFiles(before, after *scenarios.Scenario) {
	for _, path := range after.Files()[len(before.Files()):] {
		if !slices.Contains(s.files, path) {
			s.files = append(s.files, path)
		}
	}
}

// identity is a digest of all that decides the trials' results. Files count by
// what they hold, so that shards may run in different folders.
func (s *Sweep) identity() (string, error) {
	h, digest := s.header, sha256.New()
	text := h.TOML
	for _, path := range slices.Concat(s.base.Files(), s.files) {
		if strings.EqualFold(filepath.Ext(path), ".toml") {
			continue // its keys are in the text
		}
		sum, err := fileDigest(path)
		if err != nil {
			return "", err
		}
		if absolute, err := filepath.Abs(path); err == nil {
			text = strings.ReplaceAll(text, absolute+`"`, sum+`"`)
		}
		fmt.Fprintln(digest, sum)
	}
	// A path's length moves the comment beside it.
	fmt.Fprintf(digest, "%q %q %v %d %d\n", strings.Fields(text), h.Vary, h.Tests, h.Seed, h.Trials)
	fmt.Fprint(digest, h.LimitsTOML)
	for _, loop := range s.loops {
		fmt.Fprintf(digest, "%q %v\n", loop.Settings, loop.Weight)
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:12]), nil
}

// fileDigest is empty for a pipe, which can be read only once.
func fileDigest(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return fmt.Sprintf("%x", digest.Sum(nil)), err
}
