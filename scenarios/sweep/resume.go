package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"

	"github.com/tipring/tipring/internal/filelock"
)

// File is a results file that is open for more rows.
type File struct {
	file    *os.File
	err     error // of the first write that failed
	warning string
}

// Resume opens a shard's results file, or starts it, and adds its rows to tally.
// It leaves a file from another sweep untouched, and one that is open elsewhere.
//
// If another build wrote the file, some of its trials are run again. Should they
// prove stale, the file is kept whole under another name, which [File.Warnings]
// gives, and the shard starts afresh.
func (s *Sweep) Resume(path string, shard Shard, tally *Tally) (*File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	f := &File{file: file}
	if err := f.resume(s, shard, tally); err != nil {
		file.Close()
		return nil, err
	}
	return f, nil
}

// Warnings returns a line if the file's trials were stale, and were set aside.
func (f *File) Warnings() []string {
	if f.warning == "" {
		return nil
	}
	return []string{f.warning}
}

func (f *File) resume(s *Sweep, shard Shard, tally *Tally) error {
	file, want := f.file, s.header
	want.Shard = shard
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return errors.Join(err, writeLine(file, want))
	}
	if !filelock.Claim(file) {
		return fmt.Errorf("%s is in use by a sweep that is running; wait for it, or give each shard its own file", file.Name())
	}
	l := newLines(file, file.Name())
	got, err := l.header()
	var whole int64 // the bytes to keep
	ours, _ := json.Marshal(want)
	switch {
	case errors.Is(err, errNoHeader) && l.number == 0 && l.scanner.Err() == nil && bytes.HasPrefix(ours, l.torn):
		// It is empty, or was cut off within its first line.
	case err != nil:
		return err
	default:
		if difference := s.difference(got); difference != "" {
			return fmt.Errorf("%s is from another sweep (%s); name another file, or delete it", l.path, difference)
		}
		if got.Shard != want.Shard {
			return fmt.Errorf("%s holds shard %v, not %v; give each shard its own file", l.path, got.Shard, want.Shard)
		}
		if whole, err = f.takeTrials(s, l, got, tally); err != nil {
			return err
		}
	}
	if err := file.Truncate(whole); err != nil {
		return err
	}
	if _, err := file.Seek(whole, io.SeekStart); err != nil || whole > 0 {
		return err
	}
	return writeLine(file, want)
}

// takeTrials adds the file's trials to tally, unless they are stale. It returns
// how many of the file's bytes to keep.
func (f *File) takeTrials(s *Sweep, l *lines, h Header, tally *Tally) (int64, error) {
	again := newLines(io.NewSectionReader(f.file, 0, math.MaxInt64), l.path)
	again.scanner.Scan() // past the header
	evidence, err := s.staleness(again, h)
	if err != nil {
		return 0, err
	}
	if evidence == "" {
		_, err := l.addTo(tally, h)
		return l.whole, err
	}
	stale := fmt.Sprintf("the trials in %s, from %s, are stale (%s)", l.path, h.builtBy(), evidence)
	kept, err := f.setAside()
	if err != nil {
		return 0, fmt.Errorf("%s, and cannot be set aside: %w; name another file", stale, err)
	}
	f.warning = fmt.Sprintf("%s; starting afresh. They are all kept in %s, which merge reads and that build can finish", stale, kept)
	return 0, nil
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

// setAside copies the file to a name that is free, and that a pattern such as
// shard-*.jsonl does not match. Renaming it would give up its lock.
func (f *File) setAside() (string, error) {
	name := f.file.Name() + ".stale"
	for n := 2; ; n++ {
		kept, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			name = f.file.Name() + ".stale" + strconv.Itoa(n)
			continue
		}
		if err != nil {
			return "", err
		}
		_, err = io.Copy(kept, io.NewSectionReader(f.file, 0, math.MaxInt64))
		if err := errors.Join(err, kept.Sync(), kept.Close()); err != nil {
			return "", errors.Join(err, os.Remove(name))
		}
		return name, nil
	}
}
