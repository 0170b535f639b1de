package sweep

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/internal/infile"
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
//
// Stored files are recognised by working out their digest again, from their own
// header and today's files, so the recipe must never change.
func (s *Sweep) identity(h Header) (string, error) {
	digest := sha256.New()
	text := h.TOML
	for _, path := range slices.Concat(s.base.Files(), s.files) {
		if isTOML(path) {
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
	if len(h.CornerValues)+len(h.Markets) > 0 {
		fmt.Fprintf(digest, "%q %q\n", h.CornerValues, h.Markets)
	}
	for _, loop := range s.loops {
		fmt.Fprintf(digest, "%q %v\n", loop.Settings, loop.Weight)
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:12]), nil
}

func isTOML(path string) bool { return strings.EqualFold(filepath.Ext(path), ".toml") }

// sources is a digest of the scenario's TOML files. While it holds, a change in
// the scenario's values is the build's doing and not the user's.
func (s *Sweep) sources() (string, error) {
	var sums string
	for _, path := range s.base.Files() {
		switch sum, err := fileDigest(path); {
		case err != nil:
			return "", err
		case sum == "":
			sums += s.header.TOML
		case isTOML(path):
			sums += sum
		}
	}
	if sums == "" {
		return "", nil
	}
	return fmt.Sprintf("%.12x", sha256.Sum256([]byte(sums))), nil
}

// fileDigest is empty for a pipe, which can be read only once.
func fileDigest(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", err
	}
	file, err := infile.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return fmt.Sprintf("%x", digest.Sum(nil)), err
}
