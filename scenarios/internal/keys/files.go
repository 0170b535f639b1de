package keys

import (
	"errors"
	"path/filepath"
	"reflect"
	"sync"
)

// Files holds what has been made of the files that values name, so that a
// scenario and its variants read and fit each once. It is safe to share.
type Files struct {
	made   sync.Map
	sealed bool
}

// ErrSealed refuses a file that was not read before [Files.Sealed].
var ErrSealed = errors.New("no other file may be read from here; name it in the scenario's own file")

// Sealed returns a copy that reads no more files.
func (f *Files) Sealed() *Files {
	sealed := &Files{sealed: true}
	for use, made := range f.made.Range {
		sealed.made.Store(use, made)
	}
	return sealed
}

// IsSealed reports whether no more files may be read.
func (f *Files) IsSealed() bool { return f != nil && f.sealed }

type fileUse struct {
	path string
	as   reflect.Type
}

// ReadOnce returns what read makes of a file, calling it for the first asker only.
func ReadOnce[T any](files *Files, path string, read func(path string) (T, error)) (T, error) {
	once := sync.OnceValues(func() (T, error) { return read(path) })
	if files != nil {
		use := fileUse{filepath.Clean(path), reflect.TypeFor[T]()}
		if _, known := files.made.Load(use); files.sealed && !known {
			return *new(T), ErrSealed
		}
		first, _ := files.made.LoadOrStore(use, once)
		once = first.(func() (T, error))
	}
	return once()
}
