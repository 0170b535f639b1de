package folder

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"
)

// Run is the work on a folder.
type Run struct {
	In, Out string
	Jobs    int
	// Recipe stands for all that decides the outputs, besides the inputs. A folder holds those of only one.
	Recipe string
	// Make writes one output, and says how. A [BadFile] stops no other file, and any other error stops them all.
	Make func(ctx context.Context, f File, inPath, outPath string) (Row, error)
	// Start is told how many files there are, and Done of each in turn: with no error if it is whole.
	Start func(files int)
	Done  func(f File, err error)
}

// BadFile is the fault of one input, or of what was drawn for it.
type BadFile struct{ Err error }

func (b BadFile) Error() string { return b.Err.Error() }

// Summary counts the files.
type Summary struct{ Made, Kept, Bad, Warned int }

// Do makes every output that the manifest does not already have, from the input as it is now.
func (r Run) Do(ctx context.Context) (s Summary, err error) {
	files, err := list(r.In, r.Out)
	if err == nil {
		err = os.MkdirAll(r.Out, 0o777)
	}
	if err != nil {
		return s, err
	}
	m, err := openManifest(filepath.Join(r.Out, ManifestName), r.Recipe)
	if err != nil {
		return s, err
	}
	r.Start(len(files))
	var mu sync.Mutex
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(r.Jobs)
	for _, f := range files {
		if working.Err() != nil {
			break
		}
		group.Go(func() error {
			mu.Lock()
			earlier := m.rows[f.Input]
			mu.Unlock()
			row, kept, err := r.file(working, f, earlier)
			mu.Lock()
			defer mu.Unlock()
			switch _, bad := errors.AsType[BadFile](err); {
			case err != nil && working.Err() != nil:
				return working.Err()
			case bad:
				s.Bad++
				r.Done(f, err)
				return nil
			case err != nil:
				return err
			}
			if r.Done(f, nil); len(row.Warnings) > 0 {
				s.Warned++
			}
			if kept {
				s.Kept++
				return nil
			}
			s.Made, m.rows[f.Input] = s.Made+1, row
			return writeRow(m.file, row)
		})
	}
	if err = group.Wait(); err == nil {
		err = ctx.Err()
	}
	if err != nil {
		m.file.Close()
		return s, err
	}
	return s, m.tidy()
}

func (r Run) file(ctx context.Context, f File, earlier Row) (_ Row, kept bool, _ error) {
	inPath, outPath := filepath.Join(r.In, filepath.FromSlash(f.Input)), filepath.Join(r.Out, filepath.FromSlash(f.Output))
	sum, err := f.hash(inPath)
	if err != nil {
		return Row{}, false, BadFile{err}
	}
	if _, err := os.Stat(outPath); err == nil && earlier.InputSHA256 == sum && earlier.Output == f.Output {
		return earlier, true, nil
	}
	if err := os.MkdirAll(filepath.Dir(outPath), 0o777); err != nil {
		return Row{}, false, err
	}
	row, err := r.Make(ctx, f, inPath, outPath)
	row.Version, row.Input, row.Output, row.InputSHA256, row.Recipe = manifestVersion, f.Input, f.Output, sum, r.Recipe
	return row, false, err
}

func (f File) hash(path string) (string, error) {
	switch info, err := os.Stat(path); {
	case f.err != nil || err != nil:
		return "", errors.Join(f.err, err)
	case !info.Mode().IsRegular():
		return "", errors.New("it is not a regular file")
	case !utf8.ValidString(f.Input):
		return "", errors.New("its name is not UTF-8, which the manifest must be; rename it")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
