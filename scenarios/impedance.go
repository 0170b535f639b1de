package scenarios

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// impedance is a network, or the word in its key's "of" tag, such as "nominal".
// A key with the tag finite takes neither an open nor a short circuit.
type impedance struct {
	text    string
	isWord  bool
	network hybrid.Impedance
	// Of a measured impedance: its file, and how well the network follows it.
	path, note string
}

const filePrefix = "file:"

// poorFitDB is an error in reflection that would show beside a good hybrid's echo.
const poorFitDB = -35

func (z *impedance) Parse(l keys.Literal, tags reflect.StructTag, at keys.Place) error {
	if l.IsList {
		return keys.ErrList
	}
	if word := tags.Get("of"); word != "" && strings.EqualFold(l.Text, word) {
		*z = impedance{text: word, isWord: true}
		return nil
	}
	parsed, err := parseImpedance(l.Text, at)
	if err != nil {
		return err
	}
	if network := parsed.network; tags.Get("finite") != "" && (network.IsOpen() || network.IsShort()) {
		return fmt.Errorf("%.40q is %v, which carries no signal; give a value such as 600 or etsi", l.Text, network)
	}
	*z = parsed
	return nil
}

// parseImpedance reads an expression, or file:NAME with NAME relative to its setting.
func parseImpedance(text string, at keys.Place) (impedance, error) {
	if len(text) < len(filePrefix) || !strings.EqualFold(text[:len(filePrefix)], filePrefix) {
		network, err := hybrid.ParseImpedance(text)
		if err != nil && !at.Files.IsSealed() {
			if info, statErr := os.Stat(keys.Resolve(at.Dir, text)); statErr == nil && !info.IsDir() {
				err = fmt.Errorf("%q is a file; to read the impedance in it, write %s%[1]s", text, filePrefix)
			}
		}
		return impedance{text: text, network: network, note: slip(text)}, err
	}
	name := strings.TrimSpace(text[len(filePrefix):])
	if name == "" {
		return impedance{}, errors.New("the file has no name; write file:NAME.s1p or file:NAME.csv")
	}
	return keys.ReadOnce(at.Files, keys.Resolve(at.Dir, name), readImpedance)
}

var (
	bareParallel  = regexp.MustCompile(`[\d.]k?\s*(?:\|\||‖|∥|//)\s*([\d.]+)\s*(?:$|[+)])`)
	bareSeries    = regexp.MustCompile(`\+\s*(\d\.\d+)\s*$`)
	hugeCapacitor = regexp.MustCompile(`(?:^|[^\d.eE-])([\d.]+)\s*(m?)[Ff]\b`)
)

// slip returns a warning for a value that is legal, but surely not what was meant.
func slip(expression string) string {
	if m := hugeCapacitor.FindStringSubmatch(expression); m != nil {
		if size, _ := strconv.ParseFloat(m[1], 64); size >= 0.1 {
			return fmt.Sprintf("%.80q: %s %sF is as good as a short; if you meant microfarads, write %[2]suF", expression, m[1], m[2])
		}
	}
	if m := bareParallel.FindStringSubmatch(expression); m != nil {
		return fmt.Sprintf("%.80q: %s is a resistor beside a resistor; write %[2]snF for a capacitor, or %[2]sR to say that you mean it", expression, m[1])
	}
	if m := bareSeries.FindStringSubmatch(expression); m != nil {
		return fmt.Sprintf("%.80q: %s is a very small resistor; write %[2]suF for a capacitor, or %[2]sR to say that you mean it", expression, m[1])
	}
	return ""
}

// cutHeadings parts NAME#a,b,c, unless a file has that very name.
func cutHeadings(name string) (path string, headings []string) {
	i := strings.LastIndexByte(name, '#')
	if _, err := os.Stat(name); err == nil || i < 0 || strings.Count(name[i:], ",") < 2 {
		return name, nil
	}
	return name[:i], strings.Split(name[i+1:], ",")
}

func readImpedance(name string) (impedance, error) {
	path, headings := cutHeadings(name)
	fit, err := hybrid.ReadImpedanceAs(path, headings)
	if err != nil {
		return impedance{}, err
	}
	// The scenario may be printed, and loaded again from another folder.
	absolute, err := filepath.Abs(path)
	decibels := func(miss float64) float64 { return dsp.AmplitudeDB(max(miss, 1e-10)) }
	note := fmt.Sprintf("fitted to %d points from 300 to 3400 Hz; the error in reflection is %.1f dB rms, %.1f dB at worst",
		fit.Points, decibels(fit.RMSError), decibels(fit.WorstError))
	if decibels(fit.RMSError) > poorFitDB {
		note = "a poor fit, so do not trust the results; check the file's units, and head a phase in radians Phase [rad]. It is " + note
	}
	if fit.Columns != "" {
		note += "; " + fit.Columns
	}
	return impedance{text: filePrefix + absolute + name[len(path):], network: fit.Impedance, path: path, note: path + ": " + note}, err
}

func (z *impedance) Imported() (paths []string, note string) { return []string{z.path}, z.note }

func (z *impedance) TOML() string { return keys.Quote(z.text) }

func (z impedance) Or(otherwise hybrid.Impedance) hybrid.Impedance {
	if z.isWord {
		return otherwise
	}
	return z.network
}

// impedances is one impedance, or a list of them.
type impedances struct {
	impedance
	more []impedance
}

func (z *impedances) Parse(l keys.Literal, tags reflect.StructTag, at keys.Place) error {
	const most = 16
	all := make([]impedance, len(l.Items()))
	if len(all) == 0 || len(all) > most {
		return fmt.Errorf("the list has %d networks; give from 1 to the limit of %d", len(all), most)
	}
	for i, item := range l.Items() {
		if err := all[i].Parse(item, tags, at); err != nil {
			return err
		}
	}
	*z = impedances{all[0], all[1:]}
	return nil
}

func (z *impedances) Imported() (paths []string, note string) {
	for _, one := range append([]impedance{z.impedance}, z.more...) {
		paths = append(paths, one.path)
	}
	return paths, z.note
}

func (z *impedances) TOML() string {
	if len(z.more) == 0 {
		return z.impedance.TOML()
	}
	return keys.List(append([]impedance{z.impedance}, z.more...), func(z impedance) string { return z.TOML() })
}
