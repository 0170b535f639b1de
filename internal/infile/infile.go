// Package infile opens every file that tipring reads. A command can thus know
// all its inputs, however deep in a scenario or a table they were named, and
// package outfile replaces none of them.
package infile

import (
	"io/fs"
	"os"
	"sync"
)

var watch struct {
	sync.Mutex
	on       bool
	inputs   map[string]fs.FileInfo // the regular files, by name
	released fs.FileInfo
}

// Watch starts a new record of inputs, which begins with standard input. Without
// one nothing is recorded, so a program that uses the library does not grow.
func Watch() {
	watch.Lock()
	watch.on, watch.inputs, watch.released = true, map[string]fs.FileInfo{}, nil
	watch.Unlock()
	record("on standard input", os.Stdin)
}

// Open is [os.Open].
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err == nil {
		record(path, file)
	}
	return file, err
}

// Note counts a file as an input, though another program reads or runs it.
func Note(path string) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		watch.Lock()
		defer watch.Unlock()
		if watch.on {
			watch.inputs[path] = info
		}
	}
}

// Release lets one input be replaced, by a command whose job is to edit it.
func Release(path string) {
	watch.Lock()
	defer watch.Unlock()
	watch.released, _ = os.Stat(path) // what is not there needs no release
}

func record(name string, file *os.File) {
	watch.Lock()
	defer watch.Unlock()
	if !watch.on {
		return
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		watch.inputs[name] = info
	}
}

// Find returns the name of the input that is the same file, under any spelling or link.
func Find(file fs.FileInfo) (name string, found bool) {
	watch.Lock()
	defer watch.Unlock()
	for input, info := range watch.inputs {
		if os.SameFile(info, file) && !os.SameFile(watch.released, file) && (!found || input < name) {
			name, found = input, true
		}
	}
	return name, found
}
