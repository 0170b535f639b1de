package impedancefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/internal/textfile"
)

// touchstone is the state of a file that is being read.
type touchstone struct {
	hertz             float64 // in one of the file's units
	parameter, format string
	ohms              float64
	hasOptions        bool

	version2    bool
	reference   float64 // [Reference], which outranks the option line
	promised    int     // [Number of Frequencies]
	awaited     string  // a keyword whose value is on a later line
	information bool    // within [Begin Information]
	ended       bool

	mayHaveTwo, twoPorts bool      // ports
	pending              []float64 // of a record that goes on in the next line
	pendingAt            int
	last                 complex128 // the latest value, as the file gives it

	samples []sample
}

// portImpedance is HFSS's comment after each value that it has not renormalised.
var portImpedance = regexp.MustCompile(`(?i)^\s*Port Impedance\s*(\S+)\s+(\S+)`)

// parseTouchstone reads a one-port file of version 1 or 2, or port 1 of an .s2p.
func parseTouchstone(path, text string) (reading, error) {
	t := touchstone{hertz: 1e9, parameter: "s", format: "ma", ohms: 50, mayHaveTwo: strings.EqualFold(filepath.Ext(path), ".s2p")}
	number, note := 0, ""
	ownReference := strings.Contains(strings.ToLower(text[:min(len(text), 1<<16)]), "not renormalized")
	for line := range strings.Lines(text) {
		number++
		line, comment, _ := strings.Cut(line, "!")
		err := t.line(strings.TrimSpace(line), number)
		if m := portImpedance.FindStringSubmatch(comment); err == nil && m != nil && ownReference && len(t.samples) > 0 {
			note, err = "took each value's reference from its Port Impedance comment", t.refer(m[1], m[2])
		}
		if err != nil {
			return reading{}, fmt.Errorf("%s:%d: %w", path, number, err)
		}
	}
	switch {
	case len(t.pending) > 0:
		return reading{}, fmt.Errorf("%s:%d: %w", path, t.pendingAt, t.errCount())
	case len(t.samples) == 0:
		return reading{}, fmt.Errorf("%s: no data; give an option line such as # Hz S RI R 600, then a frequency and two numbers on each line", path)
	case t.promised > 0 && t.promised != len(t.samples):
		return reading{}, fmt.Errorf("%s: [Number of Frequencies] is %d but the file holds %d; export it again", path, t.promised, len(t.samples))
	case t.twoPorts:
		note = "took port 1 of two, with port 2 in its reference"
	}
	return reading{t.samples, note}, nil
}

// refer takes the latest sample against another reference.
func (t *touchstone) refer(realText, imagText string) error {
	re, err := resistance(realText)
	if err != nil || t.parameter != "s" {
		return err
	}
	im, err := textfile.Number(imagText)
	t.samples[len(t.samples)-1].reflection = referred(complex(re, im)*(1+t.last), 1-t.last)
	return err
}

func (t *touchstone) errCount() error {
	return fmt.Errorf("%d values for one frequency; a one-port file has it and two numbers, separated by spaces, and an .s2p of S has eight", len(t.pending))
}

func (t *touchstone) line(line string, number int) error {
	switch {
	case line == "" || t.ended:
		return nil
	case line[0] == '[':
		name, value, _ := strings.Cut(line[1:], "]")
		name = strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(name, "_", " "))), " ")
		return t.keyword(name, strings.TrimSpace(value))
	case t.information:
		return nil
	case line[0] == '#':
		return t.options(strings.Fields(strings.ToLower(line[1:])))
	case t.awaited != "":
		return t.keyword(t.awaited, line)
	}
	return t.data(strings.Fields(line), number)
}

func (t *touchstone) keyword(name, value string) (err error) {
	if t.information {
		t.information = name != "end information"
		return nil
	}
	t.awaited = ""
	switch name {
	case "version":
		if t.version2 = strings.HasPrefix(value, "2"); !t.version2 && !strings.HasPrefix(value, "1") {
			return fmt.Errorf("unknown version %.20q; save the file as Touchstone 1 or 2", value)
		}
	case "number of ports":
		if value != "1" {
			return fmt.Errorf("%.20q ports; export the one port that you want", value)
		}
	case "number of frequencies":
		if t.promised, err = strconv.Atoi(value); err != nil || t.promised < 1 {
			return fmt.Errorf("%.20q is not a count; give the number of data lines", value)
		}
	case "reference":
		if len(t.samples) > 0 {
			return errors.New("[Reference] follows the data; move it above")
		}
		if value == "" {
			t.awaited = name
			return nil
		}
		t.reference, err = resistance(value)
	case "begin information":
		t.information = true
	case "end":
		t.ended = true
	case "network data", "matrix format":
	default:
		return fmt.Errorf("[%.40s] is not a keyword of a one-port file; remove it", name)
	}
	return err
}

func (t *touchstone) options(words []string) (err error) {
	if t.hasOptions { // a repeat is harmless, but ignoring a change would misread the data
		before := *t
		t.hasOptions = false
		if t.options(words) != nil || t.hertz != before.hertz || t.parameter != before.parameter ||
			t.format != before.format || t.ohms != before.ohms {
			return errors.New("a second line starts with # and differs from the first; keep one option line, and put ! before comments")
		}
		return nil
	}
	t.hasOptions = true
	for i := 0; i < len(words) && err == nil; i++ {
		switch word := words[i]; {
		case hertzIn[word] != 0:
			t.hertz = hertzIn[word]
		case word == "s" || word == "y" || word == "z":
			t.parameter = word
		case word == "ri" || word == "ma" || word == "db":
			t.format = word
		case word == "r" && i+1 < len(words):
			i++
			t.ohms, err = resistance(words[i])
		default:
			err = fmt.Errorf("unknown or incomplete option %.20q; write a unit, S, Y or Z, a format and a reference, as in # Hz S RI R 600", word)
		}
	}
	return err
}

func resistance(text string) (float64, error) {
	ohms, err := textfile.Number(text)
	if err != nil || ohms <= 0 {
		return 0, fmt.Errorf("%.20q is not a reference; give one resistance above 0, such as 600", text)
	}
	return ohms, nil
}

func (t *touchstone) data(words []string, line int) error {
	if !t.hasOptions {
		return errors.New("no option line comes before this; add one such as # Hz S RI R 600, and put ! before comments")
	}
	if len(t.pending) == 0 {
		t.pendingAt = line
	}
	if len(t.samples) == 0 && len(t.pending) == 0 {
		// One port's data is sometimes saved under that name too.
		t.twoPorts = t.mayHaveTwo && t.parameter == "s" && len(words) != 3
	}
	for _, word := range words {
		x, err := textfile.Number(word)
		if err != nil {
			return err
		}
		t.pending = append(t.pending, x)
	}
	want := 3
	if t.twoPorts {
		want = 9
	}
	if len(t.pending) < want {
		return nil
	}
	if len(t.pending) > want {
		return t.errCount()
	}
	x := [3]float64(t.pending)
	t.pending = t.pending[:0]
	value := complex(x[1], x[2])
	switch t.format {
	case "ma":
		if x[1] < 0 {
			return errors.New("a magnitude is negative; if the data is RI or DB, say so in the option line")
		}
		value = cmplx.Rect(x[1], x[2]*math.Pi/180)
	case "db":
		value = cmplx.Rect(dsp.Amplitude(x[1]), x[2]*math.Pi/180)
	}
	t.last, t.samples = value, append(t.samples, sample{x[0] * t.hertz, t.reflection(value), t.pendingAt})
	return nil
}

// reflection refers a value of the file to [fit.ReferenceOhms]. Version 1 normalises
// Y and Z to the file's reference, and version 2 does not.
func (t *touchstone) reflection(value complex128) complex128 {
	ohms := complex(cmp.Or(t.reference, t.ohms), 0)
	if t.version2 && t.parameter != "s" {
		ohms = 1
	}
	volts, amperes := value, complex(1, 0)
	switch t.parameter {
	case "s":
		volts, amperes = 1+value, 1-value
	case "y":
		volts, amperes = 1, value
	}
	return referred(volts*ohms, amperes)
}

func referred(volts, amperes complex128) complex128 {
	return (volts - amperes*fit.ReferenceOhms) / (volts + amperes*fit.ReferenceOhms)
}
