package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Edit replaces the bytes From up to To of a file's text, as [Read] gives it.
type Edit struct {
	From, To int
	Text     string
}

// Original is a file that can be edited without a change to its encoding, its line ends or any other byte.
type Original struct {
	Text string // as [Read] gives it

	raw     []byte
	offsets []int // in raw, of each byte of Text and of its end
	// unit is the bytes of an ASCII character, of which that at lane is not 0.
	unit, lane int
	lineEnd    string
}

// ReadOriginal is [Read] for a file that is to be edited.
func ReadOriginal(path string, maxBytes int64) (*Original, error) {
	raw, err := readAtMost(path, maxBytes)
	var o *Original
	if err == nil {
		o, err = NewOriginal(raw)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return o, nil
}

// NewOriginal takes a file's bytes.
func NewOriginal(raw []byte) (o *Original, err error) {
	o = &Original{raw: raw, unit: 1, lineEnd: "\n"}
	if o.Text, err = decode(raw); err != nil {
		return nil, err
	}
	if wide := wideEncoding(raw); wide != nil {
		// Whatever mark the encoder writes, the line feed comes last.
		marked, _ := wide.NewEncoder().Bytes([]byte("\n"))
		o.unit = len(marked) / 2
		o.lane = bytes.IndexByte(marked[o.unit:], '\n')
	}
	at, end := 0, 0
	for i, r := range o.Text {
		for o.peek(at) == '\ufeff' {
			at += o.width(at, '\ufeff')
		}
		o.offsets = append(o.offsets, slices.Repeat([]int{at}, utf8.RuneLen(r))...)
		if r != '\n' {
			at += o.width(at, r)
		} else if ending := o.endingAt(at); ending == "" {
			return nil, errors.New("its line ends cannot be kept; save it as UTF-8 text")
		} else if at += o.unit * len(ending); !strings.Contains(o.Text[:i], "\n") {
			o.lineEnd = ending
		}
		end = at
	}
	o.offsets = append(o.offsets, end)
	return o, nil
}

// peek returns the code unit at an offset or, in UTF-8, the character.
func (o *Original) peek(at int) (r rune) {
	if o.unit == 1 {
		r, _ = utf8.DecodeRune(o.raw[min(at, len(o.raw)):])
		return r
	}
	for i := 0; i < o.unit && at+o.unit <= len(o.raw); i++ {
		r |= rune(o.raw[at+i]) << (8 * max(i-o.lane, o.lane-i))
	}
	return r
}

func (o *Original) width(at int, r rune) int {
	if o.unit == 1 {
		_, size := utf8.DecodeRune(o.raw[at:])
		return size
	}
	if r > 0xffff {
		return 4
	}
	return o.unit
}

func (o *Original) endingAt(at int) string {
	for _, ending := range []string{"\r\r\n", "\r\n", "\r", "\n"} {
		if bytes.HasPrefix(o.raw[at:], o.encode(ending)) {
			return ending
		}
	}
	return ""
}

func (o *Original) encode(text string) (raw []byte) {
	if o.unit == 1 {
		if legacy, err := charmap.Windows1252.NewEncoder().String(text); err == nil && !utf8.Valid(o.raw) {
			return []byte(legacy)
		}
		return []byte(text)
	}
	marked, _ := wideEncoding(o.raw).NewEncoder().Bytes([]byte(text))
	return marked[min(o.unit, len(marked)):]
}

// With returns the file's bytes and its text after some edits, which must not overlap.
func (o *Original) With(edits []Edit) (raw []byte, text string) {
	done, rawDone := 0, 0
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b Edit) int { return cmp.Compare(a.From, b.From) }) {
		raw = slices.Concat(raw, o.raw[rawDone:o.offsets[e.From]], o.encode(strings.ReplaceAll(e.Text, "\n", o.lineEnd)))
		text += o.Text[done:e.From] + e.Text
		done, rawDone = e.To, o.offsets[e.To]
	}
	return append(raw, o.raw[rawDone:]...), text + o.Text[done:]
}
