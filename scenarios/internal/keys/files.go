package keys

import (
	"path/filepath"
	"reflect"
	"sync"
)

// Files holds what has been made of the files that values name, so that a
// scenario and its variants read and fit each once. It is safe to share.
type Files struct{ made sync.Map }

type fileUse struct {
	path string
	as   reflect.Type
}

// ReadOnce returns what read makes of a file, calling it for the first asker only.
func ReadOnce[T any](files *Files, path string, read func(path string) (T, error)) (T, error) {
	once := sync.OnceValues(func() (T, error) { return read(path) })
	if files != nil {
		first, _ := files.made.LoadOrStore(fileUse{filepath.Clean(path), reflect.TypeFor[T]()}, once)
		once = first.(func() (T, error))
	}
	return once()
}
