package folder

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/tipring/tipring/internal/filelock"
	"github.com/tipring/tipring/internal/outfile"
)

// ManifestName is that of the manifest, in the output folder.
const ManifestName = "manifest.jsonl"

const manifestVersion = 1

// Row is a line of the manifest: a file that is whole, and all that went into it.
type Row struct {
	Version  int      `json:"version"`
	Input    string   `json:"input"`
	Output   string   `json:"output"`
	Scenario string   `json:"scenario"`
	Settings []string `json:"settings"`
	Seed     uint64   `json:"seed"`

	GainDB      float64  `json:"gain_db"`
	DelayMs     float64  `json:"delay_ms"`
	PacketsLost int64    `json:"packets_lost"`
	PacketsLate int64    `json:"packets_late"`
	Warnings    []string `json:"warnings,omitempty"`

	Command     string `json:"command"`
	InputSHA256 string `json:"input_sha256"`
	Recipe      string `json:"recipe"`
}

// manifest grows by a line for each file, so a kill loses only the files that were under way.
type manifest struct {
	file *os.File
	rows map[string]Row // by input
}

func openManifest(path, recipe string) (*manifest, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	m := &manifest{file, map[string]Row{}}
	if !filelock.Claim(file) {
		err = errors.New("another tipring is writing it; wait for that, or name another folder")
	} else {
		err = m.read(recipe)
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// read leaves the file ready for the next row, without any that a kill cut short.
func (m *manifest) read(recipe string) error {
	in, whole := bufio.NewReader(m.file), int64(0)
	for number := 1; ; number++ {
		line, err := in.ReadBytes('\n')
		if errors.Is(err, io.EOF) && startsRow(line) {
			break
		}
		var row Row
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return err
		case json.Unmarshal(line, &row) != nil || row.Version != manifestVersion || row.Recipe == "":
			return fmt.Errorf("line %d is not a row that this tipring writes; name another folder", number)
		case row.Recipe != recipe:
			return errors.New("it is of a run with another scenario, seed or flags; repeat that command, or name another folder")
		}
		m.rows[row.Input], whole = row, whole+int64(len(line))
	}
	_, err := m.file.Seek(whole, io.SeekStart)
	return errors.Join(err, m.file.Truncate(whole))
}

func startsRow(line []byte) bool {
	const start = `{"version":1,"input":`
	n := min(len(line), len(start))
	return string(line[:n]) == start[:n]
}

func writeRow(w io.Writer, row Row) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(row)
}

// tidy puts the rows in order, with one for each input, and closes the file.
func (m *manifest) tidy() error {
	defer m.file.Close()
	sorted, err := outfile.Create(m.file.Name())
	if err != nil {
		return err
	}
	defer sorted.Discard()
	w := bufio.NewWriter(sorted)
	for _, input := range slices.Sorted(maps.Keys(m.rows)) {
		if err := writeRow(w, m.rows[input]); err != nil {
			return err
		}
	}
	if err := w.Flush(); err != nil {
		return err
	}
	m.file.Close() // Windows cannot replace an open file
	return sorted.Commit()
}
