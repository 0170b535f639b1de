// Package outfile replaces output files whole or not at all. What is written
// goes to a temporary file beside the target, and Commit renames it into place.
package outfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

var (
	errInterrupted = errors.New("interrupted")
	errNoSeek      = errors.New("not a file that can seek")
)

// pending holds the uncommitted files. Its lock covers each creation and
// rename, so that DiscardAll cannot miss a file.
var pending = struct {
	sync.Mutex
	files   map[*File]struct{}
	stopped bool
}{files: map[*File]struct{}{}}

// A File is an output on its way to its place. End it with Commit or Discard.
type File struct {
	path   string // as the user spelled it
	target string // path with its links followed; empty for a stream
	file   *os.File
	claim  *os.File // holds its lock until it is in place
	err    error    // the first failed write, which rules out Commit
}

// Create starts an output. It follows symbolic links and keeps the mode of an
// existing file. Devices and FIFOs cannot be replaced, so they are written
// directly, and do not seek.
func Create(path string) (*File, error) {
	f := &File{path: path}
	if err := f.open(); err != nil {
		return nil, f.describe(err)
	}
	return f, nil
}

func (f *File) open() error {
	if f.path == "" {
		return errors.New("the file name is empty")
	}
	if err := checkUnread(f.path); err != nil {
		return err
	}
	old, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return f.openTemp(0o666)
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a directory; name a file")
	case isStream(f.path, old):
		f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
		return err
	case old.Mode()&0o222 == 0:
		return errors.New("it is read-only; make it writable or name another file")
	}
	// A rename needs no right to the file itself, so ask for that right first.
	probe, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	probe.Close()
	if err := f.openTemp(old.Mode().Perm()); err != nil {
		return err
	}
	_ = f.file.Chmod(old.Mode().Perm()) // undoes the umask; FAT and the like have no modes
	return nil
}

func (f *File) openTemp(mode fs.FileMode) (err error) {
	if f.target, err = resolve(f.path); err != nil {
		return err
	}
	pending.Lock()
	defer pending.Unlock()
	if pending.stopped {
		return errInterrupted
	}
	clearOrphans(filepath.Dir(f.target))
	temp := filepath.Join(filepath.Dir(f.target), tempPrefix+rand.Text()+tempSuffix)
	if f.file, err = os.OpenFile(temp, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return err
	}
	pending.files[f] = struct{}{}
	f.claim = claim(temp)
	return nil
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	if f.err == nil {
		f.err = err
	}
	return n, f.describe(err)
}

// ReadAt implements io.ReaderAt. A WAV file of over 4 GB needs it to become RF64.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Seek implements io.Seeker.
func (f *File) Seek(offset int64, whence int) (int64, error) {
	if f.target == "" {
		return 0, f.describe(errNoSeek)
	}
	position, err := f.file.Seek(offset, whence)
	return position, f.describe(err)
}

// Commit puts the file in place. If that or any write failed, the target stays
// as it was.
func (f *File) Commit() error {
	defer f.Discard()
	if f.err != nil {
		return f.describe(f.err)
	}
	if f.target == "" {
		return f.describe(f.file.Close())
	}
	// A full disk may show only now. Some file systems cannot sync at all.
	err := f.file.Sync()
	if err == nil || errors.Is(err, errors.ErrUnsupported) {
		err = f.file.Close()
	}
	pending.Lock()
	defer pending.Unlock()
	if pending.stopped {
		err = errInterrupted
	}
	if err == nil {
		err = checkUnread(f.target) // it may have been read since Create
	}
	if err == nil {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err == nil {
		delete(pending.files, f)
	}
	return f.describe(err)
}

// Discard drops what was written. It does nothing after Commit, so defer it.
func (f *File) Discard() {
	pending.Lock()
	defer pending.Unlock()
	f.remove()
}

// remove needs pending's lock.
func (f *File) remove() {
	defer f.claim.Close()
	f.file.Close() // Windows cannot remove an open file
	if _, ok := pending.files[f]; ok {
		os.Remove(f.file.Name())
		delete(pending.files, f)
	}
}

// DiscardAll drops every uncommitted file and makes later ones fail. It is for
// a signal handler, and is safe while other goroutines write.
func DiscardAll() {
	pending.Lock()
	defer pending.Unlock()
	pending.stopped = true
	for f := range pending.files {
		f.remove()
	}
}

// describe puts the user's path in place of the temporary one.
func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: cannot write: %w; create its directory first", f.path, err)
	}
	return fmt.Errorf("%s: cannot write: %w", f.path, err)
}
