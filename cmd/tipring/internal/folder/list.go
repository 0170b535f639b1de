// Package folder makes a file of each sound file below a folder, and keeps a manifest from which the work resumes.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/dsp/audio"
)

// File is one input. Its names are below their folders, with forward slashes.
type File struct {
	Index         int
	Input, Output string
	err           error // if it could not be listed
}

// Those that tipring cannot read are here too, so that they are reported and not passed over.
var otherSounds = strings.Fields(".flac .aif .aiff .aifc .wave .w64 .rf64 .snd .sph .caf .mp3 .m4a .aac .ogg .opus .wma .gsm .g722 .g729 .amr")

func isSound(name string) bool {
	_, _, err := audio.ContainerFor(name)
	return err == nil && path.Ext(name) != "" || slices.Contains(otherSounds, strings.ToLower(path.Ext(name)))
}

// list leaves out what is hidden, and the output folder if that lies inside.
func list(in, out string) (files []File, err error) {
	outInfo, _ := os.Stat(out)
	if err := checkApart(in, outInfo); err != nil {
		return nil, err
	}
	err = fs.WalkDir(os.DirFS(in), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			files = append(files, File{Input: name, err: err})
			return nil //nolint:nilerr // it is reported with the bad files
		}
		hidden := name != "." && entry.Name()[0] == '.'
		if entry.IsDir() {
			if info, err := entry.Info(); hidden || err == nil && os.SameFile(info, outInfo) {
				return fs.SkipDir
			}
		} else if !hidden && isSound(name) {
			files = append(files, File{Input: name})
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s holds no sound files; they are known by their extensions, such as .wav and .flac", in)
	}
	nameOutputs(files)
	return files, err
}

// checkApart refuses inputs that lie in the output folder, where they could be replaced.
func checkApart(in string, out fs.FileInfo) error {
	dir, err := filepath.Abs(in)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	for last := ""; err == nil && dir != last; last, dir = dir, filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, out) {
			return errors.New("the inputs lie in the output folder, where they could be replaced; name a new folder")
		}
	}
	return err
}

// nameOutputs gives each the extension .wav. Where a.wav and a.flac would meet, the second makes a.flac.wav.
func nameOutputs(files []File) {
	taken := map[string]bool{} // in lower case, as some file systems see them
	for _, wavs := range []bool{true, false} {
		for i := range files {
			f := &files[i]
			if ext := path.Ext(f.Input); (ext == ".wav") == wavs {
				f.Index, f.Output = i, strings.TrimSuffix(f.Input, ext)+".wav"
				for name := f.Input; taken[strings.ToLower(f.Output)]; f.Output = name {
					name += ".wav"
				}
				taken[strings.ToLower(f.Output)] = true
			}
		}
	}
}
