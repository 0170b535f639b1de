package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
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
	// Inputs names what is drawn, in the order of a trial's octiles.
	Inputs []string   `json:"inputs,omitempty"`
	Tests  []TestInfo `json:"tests"`
	TOML   string     `json:"scenario_toml"`
	// LimitsTOML holds the masks of the file that Limits names.
	LimitsTOML string `json:"limits_toml,omitempty"`
}

// TestInfo names a test and the unit of its margins.
type TestInfo struct {
	ID   string `json:"id"`
	Unit string `json:"unit"`
}

// holds reports whether a row can be one of this file's.
func (h Header) holds(t Trial) bool {
	return t.Number >= 0 && t.Number < h.Trials && t.Number%h.Shard.Count == h.Shard.Index &&
		len(t.Margins) == len(h.Tests) && len(t.Values) == len(h.Tests) && len(t.Octiles) == len(h.Inputs) &&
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
	for l.scanner.Scan() {
		var t Trial
		if len(bytes.TrimSpace(l.scanner.Bytes())) == 0 {
			continue
		}
		if json.Unmarshal(l.scanner.Bytes(), &t) != nil || !h.holds(t) {
			return added, fmt.Errorf("%s:%d: not a trial of this shard; delete that line and run the sweep again", l.path, l.number)
		}
		if !tally.Has(t.Number) {
			tally.Add(t)
			added++
		}
	}
	if err := l.scanner.Err(); err != nil {
		return added, fmt.Errorf("%s:%d: %w", l.path, l.number+1, err)
	}
	return added, nil
}

// File is a results file that is open for more rows.
type File struct {
	file *os.File
	err  error // of the first write that failed
}

// Resume opens a shard's results file, or starts it, and adds its rows to tally.
// It leaves a file from another sweep untouched, and one that is open elsewhere.
func (s *Sweep) Resume(path string, shard Shard, tally *Tally) (*File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	want := s.header
	want.Shard = shard
	if err := resume(file, want, tally); err != nil {
		file.Close()
		return nil, err
	}
	return &File{file: file}, nil
}

func resume(file *os.File, want Header, tally *Tally) error {
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return errors.Join(err, writeLine(file, want))
	}
	if !lock(file) {
		return fmt.Errorf("%s is in use by a sweep that is running; wait for it, or give each shard its own file", file.Name())
	}
	l := newLines(file, file.Name())
	got, err := l.header()
	ours, _ := json.Marshal(want)
	switch {
	case errors.Is(err, errNoHeader) && l.number == 0 && l.scanner.Err() == nil && bytes.HasPrefix(ours, l.torn):
		// It is empty, or was cut off within its first line.
	case err != nil:
		return err
	case got.ID != want.ID:
		return fmt.Errorf("%s is from another sweep (%s); name another file, or delete it", l.path, got.differsFrom(want))
	case got.Shard != want.Shard:
		return fmt.Errorf("%s holds shard %v, not %v; give each shard its own file", l.path, got.Shard, want.Shard)
	default:
		if _, err := l.addTo(tally, got); err != nil {
			return err
		}
	}
	if err := file.Truncate(l.whole); err != nil {
		return err
	}
	if _, err := file.Seek(l.whole, io.SeekStart); err != nil || l.whole > 0 {
		return err
	}
	return writeLine(file, want)
}

func (h Header) differsFrom(other Header) string {
	switch {
	case h.Seed != other.Seed:
		return fmt.Sprintf("its seed is %d", h.Seed)
	case h.Trials != other.Trials:
		return fmt.Sprintf("it has %d trials", h.Trials)
	case !slices.Equal(h.Settings, other.Settings):
		return fmt.Sprintf("it sets %q", h.Settings)
	case !slices.Equal(h.Vary, other.Vary):
		return fmt.Sprintf("it varies %q", h.Vary)
	case h.LimitsTOML != other.LimitsTOML:
		return "it has other limits"
	case !slices.Equal(h.Tests, other.Tests):
		return "it has other tests"
	}
	return "its scenario, its loops or a file that they name differ"
}

// writeLine makes one write of the line, so that a kill tears at most that.
func writeLine[Row Header | Trial](w io.Writer, row Row) error { return json.NewEncoder(w).Encode(row) }

// Append writes a trial through to the file. After a failure it writes no more,
// so that a torn line stays the last.
func (f *File) Append(t Trial) error {
	if f.err != nil {
		return f.err
	}
	if err := writeLine(f.file, t); err != nil {
		f.err = fmt.Errorf("%w; mend that, and the same command resumes", err)
	}
	return f.err
}

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }
