package impedancefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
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

	samples []sample
}

// parseTouchstone reads a one-port file of version 1 or 2.
func parseTouchstone(path, text string) ([]sample, error) {
	t := touchstone{hertz: 1e9, parameter: "s", format: "ma", ohms: 50}
	number := 0
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "!")
		if err := t.line(strings.TrimSpace(line), number); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, number, err)
		}
	}
	switch {
	case len(t.samples) == 0:
		return nil, fmt.Errorf("%s: no data; give an option line such as # Hz S RI R 600, then a frequency and two numbers on each line", path)
	case t.promised > 0 && t.promised != len(t.samples):
		return nil, fmt.Errorf("%s: [Number of Frequencies] is %d but the file holds %d; export it again", path, t.promised, len(t.samples))
	}
	return t.samples, nil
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
	if len(words) != 3 {
		return fmt.Errorf("%d values on the line; a one-port file has a frequency and two numbers, separated by spaces", len(words))
	}
	var x [3]float64
	for i, word := range words {
		var err error
		if x[i], err = textfile.Number(word); err != nil {
			return err
		}
	}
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
	t.samples = append(t.samples, sample{x[0] * t.hertz, t.reflection(value), line})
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
	return (volts*ohms - amperes*fit.ReferenceOhms) / (volts*ohms + amperes*fit.ReferenceOhms)
}
