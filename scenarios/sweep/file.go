package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tipring/tipring/scenarios"
)

const (
	formatVersion = 1
	longestLine   = 8 << 20
)

// Header is the first line of a results file: all that a summary needs.
type Header struct {
	Version int `json:"version"`
	// ID is the same for every shard of a sweep, and differs between sweeps.
	ID       string   `json:"sweep"`
	Shard    Shard    `json:"shard"`
	Trials   int      `json:"trials"` // in all shards
	Seed     uint64   `json:"seed"`
	Scenario string   `json:"scenario"`
	Settings []string `json:"set,omitempty"`
	Vary     []string `json:"vary,omitempty"`
	Loops    string   `json:"loops,omitempty"`
	Only     []string `json:"only,omitempty"`
	Limits   string   `json:"limits,omitempty"`
	// CornerValues and Markets are as they were given, and Corners names all that they and the scenario make.
	CornerValues []string `json:"corner_values,omitempty"`
	Markets      []string `json:"markets,omitempty"`
	Corners      []string `json:"corners,omitempty"`
	// Inputs names what is drawn, in the order of a trial's octiles.
	Inputs []string   `json:"inputs,omitempty"`
	Tests  []TestInfo `json:"tests"`
	// Shares holds, for each test that may have a deep null, the computed share of each input in its spread.
	Shares map[string][]float64 `json:"computed_shares,omitempty"`
	TOML   string               `json:"scenario_toml"`
	// LimitsTOML holds the masks of the file that Limits names.
	LimitsTOML string `json:"limits_toml,omitempty"`
	// Build names the program that started the file. The first release left it out.
	Build string `json:"build,omitempty"`
	// Sources is a digest of the scenario's own TOML files, if it has any.
	Sources string `json:"sources,omitempty"`
}

// TestInfo names a test and the unit of its margins.
type TestInfo struct {
	ID   string `json:"id"`
	Unit string `json:"unit"`
}

func (h Header) index(id string) int {
	return slices.IndexFunc(h.Tests, func(info TestInfo) bool { return info.ID == id })
}

func (h Header) cornerSpec() scenarios.CornerSpec {
	return scenarios.CornerSpec{Values: h.CornerValues, Markets: h.Markets}
}

// holds reports whether a row can be one of this file's.
func (h Header) holds(t Trial) bool {
	return t.Number >= 0 && t.Number < h.Trials && t.Number%h.Shard.Count == h.Shard.Index &&
		len(t.Margins) == len(h.Tests) && len(t.Values) == len(h.Tests) && len(t.Octiles) == len(h.Inputs) && len(t.Missed) == len(h.Corners) &&
		!slices.ContainsFunc(t.Octiles, func(o int) bool { return o < 0 || o >= octiles })
}

// lines reads a results file. A last line with no end is what a kill left.
type lines struct {
	path    string
	scanner *bufio.Scanner
	number  int
	whole   int64  // bytes up to the end of the last whole line
	torn    []byte // what follows them
	// keepsUnended reads a last line that lacks only its end, as editors leave it.
	keepsUnended bool
}

func newLines(r io.Reader, path string) *lines {
	l := &lines{path: path, scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(nil, longestLine)
	l.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := bytes.IndexByte(data, '\n')
		if end < 0 {
			if atEOF && l.keepsUnended && json.Valid(data) {
				l.number++
				return len(data), data, nil
			}
			if atEOF {
				l.torn = bytes.Clone(data)
			}
			return 0, nil, nil
		}
		l.whole, l.number = l.whole+int64(end)+1, l.number+1
		return end + 1, data[:end], nil
	})
	return l
}

var errNoHeader = errors.New("it is not the results of a sweep")

func (l *lines) header() (h Header, err error) {
	if !l.scanner.Scan() {
		if err := l.scanner.Err(); err != nil && !errors.Is(err, bufio.ErrTooLong) {
			return h, err
		}
	} else {
		err = json.Unmarshal(bytes.TrimPrefix(l.scanner.Bytes(), []byte("\ufeff")), &h)
	}
	switch {
	case h.ID != "" && h.Version > formatVersion:
		return h, fmt.Errorf("%s: it has format version %d; upgrade tipring to read it", l.path, h.Version)
	case err != nil || h.ID == "" || !h.Shard.valid() || h.Trials < 1 || h.Trials > MaxTrials || len(h.Tests) == 0:
		return h, fmt.Errorf("%s: %w; name a file that tipring sweep --out wrote, or a new one", l.path, errNoHeader)
	}
	return h, nil
}

// addTo adds the rows to a tally, and returns how many were new to it.
func (l *lines) addTo(tally *Tally, h Header) (added int, err error) {
	err = l.trials(h, func(t Trial) {
		if !tally.Has(t.Number) {
			tally.Add(t)
			added++
		}
	})
	return added, err
}

// trials passes on each row that follows the header.
func (l *lines) trials(h Header, use func(Trial)) error {
	for l.scanner.Scan() {
		var t Trial
		if len(bytes.TrimSpace(l.scanner.Bytes())) == 0 {
			continue
		}
		if json.Unmarshal(l.scanner.Bytes(), &t) != nil || !h.holds(t) {
			return fmt.Errorf("%s:%d: not a trial of this shard; delete that line and run the sweep again", l.path, l.number)
		}
		use(t)
	}
	if err := l.scanner.Err(); err != nil {
		return fmt.Errorf("%s:%d: %w", l.path, l.number+1, err)
	}
	return nil
}
