package keys

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/textfile"
)

// Value is the type of a key. It reads what the user wrote, within the rules of
// the key's tags, and writes TOML that reads back exactly.
//
// The tags are key, doc, default, range ("low,high") and of ("this,that").
type Value interface {
	Parse(l Literal, tags reflect.StructTag, at Place) error
	TOML() string
}

// Importer is a value that may have been read from files.
type Importer interface {
	// Imported returns their paths, if any, and what the user should know of it.
	Imported() (paths []string, note string)
}

// ErrList refuses a list where one value belongs.
var ErrList = errors.New("takes one value, not a list; remove the brackets")

// Number is a real number within its key's "range" tag.
type Number float64

// Parse implements [Value].
func (n *Number) Parse(l Literal, tags reflect.StructTag, _ Place) error {
	if l.IsList {
		return ErrList
	}
	x, err := textfile.NumberFor(tags.Get("key"))(l.Text)
	if err != nil {
		return err
	}
	if low, high, bounded := strings.Cut(tags.Get("range"), ","); bounded {
		least, _ := strconv.ParseFloat(low, 64)
		most, _ := strconv.ParseFloat(high, 64)
		if x < least || x > most {
			return fmt.Errorf("%.30s is outside the limit; give a value from %s to %s", l.Text, low, high)
		}
	}
	*n = Number(x)
	return nil
}

// TOML implements [Value].
func (n *Number) TOML() string {
	if x := math.Abs(float64(*n)); x != 0 && (x < 1e-6 || x > 1e15) {
		return strconv.FormatFloat(float64(*n), 'e', -1, 64)
	}
	return strconv.FormatFloat(float64(*n), 'f', -1, 64)
}

// Integer is a whole [Number].
type Integer int

// Parse implements [Value].
func (i *Integer) Parse(l Literal, tags reflect.StructTag, at Place) error {
	var n Number
	if err := n.Parse(l, tags, at); err != nil {
		return err
	}
	if *i = Integer(n); Number(*i) != n {
		return fmt.Errorf("%.30s is not a whole number; round it", l.Text)
	}
	return nil
}

// TOML implements [Value].
func (i *Integer) TOML() string { return strconv.Itoa(int(*i)) }

// Optional is a number, or the word in its key's "of" tag, such as "off".
type Optional struct {
	Word   string
	Number Number
}

// Parse implements [Value].
func (o *Optional) Parse(l Literal, tags reflect.StructTag, at Place) error {
	word := tags.Get("of")
	on, isFlag := flagWords[strings.ToLower(l.Text)]
	if strings.EqualFold(l.Text, word) || word == "off" && isFlag && !on && l.Text != "0" {
		*o = Optional{Word: word}
		return nil
	}
	o.Word = ""
	if err := o.Number.Parse(l, tags, at); err != nil {
		return fmt.Errorf("%w, or %q", err, word)
	}
	return nil
}

// TOML implements [Value].
func (o *Optional) TOML() string {
	if o.Word != "" {
		return Quote(o.Word)
	}
	return o.Number.TOML()
}

// Or returns the number, or otherwise if the word was given.
func (o Optional) Or(otherwise float64) float64 {
	if o.Word != "" {
		return otherwise
	}
	return float64(o.Number)
}

// Flag is true or false, in any of the usual words.
type Flag bool

var flagWords = map[string]bool{
	"true": true, "on": true, "yes": true, "1": true, "false": false, "off": false, "no": false, "none": false, "0": false,
}

// Parse implements [Value].
func (f *Flag) Parse(l Literal, _ reflect.StructTag, _ Place) error {
	on, known := flagWords[strings.ToLower(l.Text)]
	if !known {
		return fmt.Errorf("%.30q is neither true nor false; write one of them", l.Text)
	}
	*f = Flag(on)
	return nil
}

// TOML implements [Value].
func (f *Flag) TOML() string { return strconv.FormatBool(bool(*f)) }

// Word is text: one of its key's "of" tag, if that has any.
type Word string

// spellings are other names that people give a choice.
var spellings = map[string]string{
	"alaw": "a", "mulaw": "mu", "ulaw": "mu", "u": "mu", "µ": "mu", "μ": "mu", "µlaw": "mu", "μlaw": "mu",
	"cauer": "elliptic", "off": "none", "nl": "none", "unloaded": "none", "nonloaded": "none",
}

// Parse implements [Value].
func (w *Word) Parse(l Literal, tags reflect.StructTag, _ Place) error {
	if tags.Get("of") == "" && !l.IsList {
		*w = Word(l.Text)
		return nil
	}
	choice, err := Choose(l, strings.Split(tags.Get("of"), ","))
	*w = Word(choice)
	return err
}

// Choose returns the choice that was written, whatever its case and hyphens.
func Choose(l Literal, choices []string) (string, error) {
	if l.IsList {
		return "", ErrList
	}
	given := unhyphenated.Replace(strings.ToLower(l.Text))
	for _, choice := range choices {
		if strings.EqualFold(unhyphenated.Replace(choice), given) || choice == spellings[given] {
			return choice, nil
		}
	}
	return "", fmt.Errorf("unknown value %.30q; use one of %s", l.Text, strings.Join(choices, ", "))
}

var unhyphenated = strings.NewReplacer("-", "", " ", "", "_", "")

// TOML implements [Value].
func (w *Word) TOML() string { return Quote(string(*w)) }

// Quote writes a TOML basic string.
func Quote(text string) string {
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

// Numbers is a list of one or more, each a [Number]. A setting may leave out the brackets.
type Numbers []float64

// Parse implements [Value].
func (all *Numbers) Parse(l Literal, tags reflect.StructTag, at Place) error {
	const most = 64
	items := l.List
	for text := range strings.SplitSeq(l.Text, ",") {
		if !l.IsList {
			items = append(items, Literal{Text: strings.TrimSpace(text)})
		}
	}
	if len(items) == 0 || len(items) > most {
		return fmt.Errorf("give a list of 1 to %d numbers, such as [6, 15]", most)
	}
	*all = make(Numbers, len(items))
	for i, item := range items {
		if err := (*Number)(&(*all)[i]).Parse(item, tags, at); err != nil {
			return err
		}
	}
	return nil
}

// TOML implements [Value].
func (all *Numbers) TOML() string {
	return List(*all, func(x float64) string { return new(Number(x)).TOML() })
}

// List writes a TOML array.
func List[Item any](items []Item, write func(Item) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
