package audio

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Format describes the samples in a file.
type Format struct {
	RateHz   int
	Channels int
	Encoding Encoding
}

const (
	minRateHz   = 4000
	maxRateHz   = 768000
	maxChannels = 65535 // the most that WAV can state
)

func (f Format) validate() error {
	if f.RateHz < minRateHz || f.RateHz > maxRateHz {
		return fmt.Errorf("a rate of %d Hz is outside the limits of %d to %d kHz", f.RateHz, minRateHz/1000, maxRateHz/1000)
	}
	if f.Channels < 1 || f.Channels > maxChannels {
		return fmt.Errorf("%d channels is outside the limits of 1 to %d", f.Channels, maxChannels)
	}
	return nil
}

func (f Format) frameBytes() int { return f.Channels * f.Encoding.bytes() }

// Encoding is how a sample is stored. Its zero value is no encoding.
type Encoding int

// The encodings up to MuLaw are read and written; the rest are only read.
const (
	S16   Encoding = iota + 1 // signed, 16 bits
	S24                       // signed, 24 bits
	F32                       // IEEE 754 single precision
	ALaw                      // G.711 A-law
	MuLaw                     // G.711 µ-law
	U8                        // unsigned, 8 bits
	S8                        // signed, 8 bits
	S32                       // signed, 32 bits
	F64                       // IEEE 754 double precision
)

// encodings holds each encoding's codes in the two headers; 0 where it has none.
var encodings = [...]struct {
	name   string
	bytes  int
	wavTag uint16
	auCode uint32
}{
	S16:   {"s16", 2, wavPCM, 3},
	S24:   {"s24", 3, wavPCM, 4},
	F32:   {"f32", 4, wavFloat, 6},
	ALaw:  {"alaw", 1, wavALaw, 27},
	MuLaw: {"ulaw", 1, wavMuLaw, 1},
	U8:    {"u8", 1, wavPCM, 0},
	S8:    {"s8", 1, 0, 2},
	S32:   {"s32", 4, wavPCM, 5},
	F64:   {"f64", 8, wavFloat, 7},
}

const writableNames = "s16, s24, f32, alaw or ulaw"

// String returns a short name such as "s16" or "ulaw".
func (e Encoding) String() string {
	if e < S16 || e > F64 {
		return fmt.Sprintf("Encoding(%d)", int(e))
	}
	return encodings[e].name
}

func (e Encoding) bytes() int { return encodings[e].bytes }

// ParseEncoding returns the writable encoding with the given name: s16, s24,
// f32, alaw or ulaw, in any case.
func ParseEncoding(name string) (Encoding, error) {
	plain := strings.NewReplacer("-", "", "mu", "u", "\u00b5", "u", "\u03bc", "u").Replace(strings.ToLower(strings.TrimSpace(name)))
	for e := S16; e <= MuLaw; e++ {
		if plain == e.String() {
			return e, nil
		}
	}
	return 0, fmt.Errorf("unknown encoding %q; use %s", name, writableNames)
}

// ParseFormat reads the format of mono raw samples as ENCODING or ENCODING:RATE,
// such as alaw or s16:16000. The rate is 8000 Hz unless it is given.
func ParseFormat(text string) (f Format, err error) {
	name, rate, hasRate := strings.Cut(text, ":")
	f = Format{RateHz: 8000, Channels: 1}
	if f.Encoding, err = ParseEncoding(name); err != nil {
		return Format{}, err
	}
	if hasRate {
		if f.RateHz, err = strconv.Atoi(strings.TrimSpace(rate)); err != nil {
			return Format{}, fmt.Errorf("%.20q is not a rate; give whole hertz, as in s16:16000", rate)
		}
	}
	return f, f.validate()
}

// Container is the kind of file around the samples.
type Container int

// The containers.
const (
	WAV Container = iota // RIFF WAVE
	AU                   // Sun audio
	Raw                  // no header; little-endian
)

var rawFormats = map[string]Format{
	".al":     {8000, 1, ALaw},
	".alaw":   {8000, 1, ALaw},
	".ul":     {8000, 1, MuLaw},
	".ulaw":   {8000, 1, MuLaw},
	".mu":     {8000, 1, MuLaw},
	".pcma":   {8000, 1, ALaw},
	".alw":    {8000, 1, ALaw},
	".pcmu":   {8000, 1, MuLaw},
	".ulw":    {8000, 1, MuLaw},
	".pcm":    {8000, 1, MuLaw},
	".raw":    {8000, 1, S16},
	".slin":   {8000, 1, S16},
	".r8":     {8000, 1, S16},
	".r16":    {16000, 1, S16},
	".r24":    {24000, 1, S16},
	".r32":    {32000, 1, S16},
	".sln":    {8000, 1, S16},
	".sln12":  {12000, 1, S16},
	".sln16":  {16000, 1, S16},
	".sln24":  {24000, 1, S16},
	".sln32":  {32000, 1, S16},
	".sln44":  {44100, 1, S16},
	".sln48":  {48000, 1, S16},
	".sln96":  {96000, 1, S16},
	".sln192": {192000, 1, S16},
}

// ContainerFor chooses a container by a path's extension, in any case. The
// name "-" and devices such as /dev/null are WAV. A raw file records nothing
// about itself, so for Raw the Format is the one that its extension promises;
// otherwise it is zero.
func ContainerFor(path string) (Container, Format, error) {
	ext := extension(path)
	if format, ok := rawFormats[ext]; ok {
		return Raw, format, nil
	}
	switch {
	case ext == ".wav", path == "-", ext == "" && (strings.HasPrefix(path, "/dev/") || strings.EqualFold(path, os.DevNull)):
		return WAV, Format{}, nil
	case ext == ".au":
		return AU, Format{}, nil
	}
	return 0, Format{}, fmt.Errorf("%s: unknown kind of audio file; end its name in .wav, .au, .al, .ul or .sln", path)
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }
