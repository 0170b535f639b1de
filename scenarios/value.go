package scenarios

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/textfile"
)

// value is the type of a key. It reads what the user wrote, within the rules of
// the key's tags, and writes TOML that reads back exactly.
//
// The tags are key, doc, default, range ("low,high") and of ("this,that").
type value interface {
	parse(l literal, tags reflect.StructTag, at place) error
	toml() string
}

// importer is a value that may have been read from a file.
type importer interface {
	// imported returns the file's path, if any, and what the user should know of it.
	imported() (path, note string)
}

var errList = errors.New("takes one value, not a list; remove the brackets")

type number float64

func (n *number) parse(l literal, tags reflect.StructTag, _ place) error {
	if l.isList {
		return errList
	}
	x, err := textfile.Number(l.text)
	if err != nil {
		return err
	}
	if low, high, bounded := strings.Cut(tags.Get("range"), ","); bounded {
		least, _ := strconv.ParseFloat(low, 64)
		most, _ := strconv.ParseFloat(high, 64)
		if x < least || x > most {
			return fmt.Errorf("%.30s is outside the limit; give a value from %s to %s", l.text, low, high)
		}
	}
	*n = number(x)
	return nil
}

func (n *number) toml() string {
	if x := math.Abs(float64(*n)); x != 0 && (x < 1e-6 || x > 1e15) {
		return strconv.FormatFloat(float64(*n), 'e', -1, 64)
	}
	return strconv.FormatFloat(float64(*n), 'f', -1, 64)
}

type integer int

func (i *integer) parse(l literal, tags reflect.StructTag, at place) error {
	var n number
	if err := n.parse(l, tags, at); err != nil {
		return err
	}
	if *i = integer(n); number(*i) != n {
		return fmt.Errorf("%.30s is not a whole number; round it", l.text)
	}
	return nil
}

func (i *integer) toml() string { return strconv.Itoa(int(*i)) }

// optional is a number, or the word in its key's "of" tag, such as "off".
type optional struct {
	word   string
	number number
}

func (o *optional) parse(l literal, tags reflect.StructTag, at place) error {
	word := tags.Get("of")
	on, isFlag := flagWords[strings.ToLower(l.text)]
	if strings.EqualFold(l.text, word) || word == "off" && isFlag && !on && l.text != "0" {
		*o = optional{word: word}
		return nil
	}
	o.word = ""
	if err := o.number.parse(l, tags, at); err != nil {
		return fmt.Errorf("%w, or %q", err, word)
	}
	return nil
}

func (o *optional) toml() string {
	if o.word != "" {
		return quote(o.word)
	}
	return o.number.toml()
}

func (o optional) level() channel.Level {
	return channel.Level{On: o.word == "", DB: float64(o.number)}
}

func (o optional) or(otherwise float64) float64 {
	if o.word != "" {
		return otherwise
	}
	return float64(o.number)
}

type flag bool

var flagWords = map[string]bool{
	"true": true, "on": true, "yes": true, "1": true, "false": false, "off": false, "no": false, "none": false, "0": false,
}

func (f *flag) parse(l literal, _ reflect.StructTag, _ place) error {
	on, known := flagWords[strings.ToLower(l.text)]
	if !known {
		return fmt.Errorf("%.30q is neither true nor false; write one of them", l.text)
	}
	*f = flag(on)
	return nil
}

func (f *flag) toml() string { return strconv.FormatBool(bool(*f)) }

// word is text: one of its key's "of" tag, if that has any.
type word string

// spellings are other names that people give a choice.
var spellings = map[string]string{
	"alaw": "a", "mulaw": "mu", "ulaw": "mu", "u": "mu", "µ": "mu", "μ": "mu", "µlaw": "mu", "μlaw": "mu",
	"cauer": "elliptic", "off": "none",
}

func (w *word) parse(l literal, tags reflect.StructTag, _ place) error {
	if l.isList {
		return errList
	}
	if tags.Get("of") == "" {
		*w = word(l.text)
		return nil
	}
	choices := strings.Split(tags.Get("of"), ",")
	plain := strings.NewReplacer("-", "", " ", "", "_", "")
	given := plain.Replace(strings.ToLower(l.text))
	for _, choice := range choices {
		if strings.EqualFold(plain.Replace(choice), given) || choice == spellings[given] {
			*w = word(choice)
			return nil
		}
	}
	return fmt.Errorf("unknown value %.30q; use one of %s", l.text, strings.Join(choices, ", "))
}

func (w *word) toml() string { return quote(string(*w)) }

// quote writes a TOML basic string.
func quote(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r < 0x20 || r >= 0x7f && r < 0xa0:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

// roots is the poles or zeros of a filter, with both members of each pair.
type roots []complex128

func (r *roots) parse(l literal, _ reflect.StructTag, at place) error {
	const fix = "write a list of real roots and [real, imaginary] pairs, such as [-1900, [-1100, 2900]]"
	if !l.isList {
		return errors.New(fix)
	}
	var all, implied roots
	for _, item := range l.list {
		parts := item.list
		if !item.isList {
			parts = []literal{item, {text: "0"}}
		}
		var re, im number
		const bounds = `range:"-1e9,1e9"`
		if len(parts) != 2 || re.parse(parts[0], bounds, at) != nil || im.parse(parts[1], bounds, at) != nil {
			return errors.New(fix)
		}
		root := complex(float64(re), float64(im))
		// A pair's second member is implied, and may also be written out.
		if i := slices.Index(implied, root); i >= 0 {
			implied = slices.Delete(implied, i, i+1)
		} else if all = append(all, root); im != 0 {
			all, implied = append(all, cmplx.Conj(root)), append(implied, cmplx.Conj(root))
		}
		if len(all) > 16 {
			return errors.New("more roots than the limit of order 16; remove some")
		}
	}
	*r = all
	return nil
}

func (r *roots) toml() string {
	var items []string
	for _, root := range *r {
		re, im := number(real(root)), number(imag(root))
		switch {
		case im == 0:
			items = append(items, re.toml())
		case im > 0:
			items = append(items, "["+re.toml()+", "+im.toml()+"]")
		}
	}
	return "[" + strings.Join(items, ", ") + "]"
}
