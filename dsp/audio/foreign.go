package audio

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tipring/tipring/internal/shell"
)

// A foreignError names a kind of audio that another program must convert.
type foreignError struct {
	kind    string
	soxType string // "" if it takes ffmpeg
}

func (e foreignError) Error() string { return e.kind + " is not supported" }

var signatures = []struct {
	offset int
	magic  string
	foreignError
}{
	{29, "FLAC", foreignError{kind: "FLAC in Ogg"}},
	{28, "OpusHead", foreignError{"Opus", ""}},
	{0, "OggS", foreignError{"Ogg", "ogg"}},
	{8, "AIFF", foreignError{"AIFF", "aiff"}},
	{8, "AIFC", foreignError{"AIFF-C", "aifc"}},
	{0, "caff", foreignError{"CAF", "caf"}},
	{0, "riff", foreignError{"Wave64", "w64"}},
	{0, "wvpk", foreignError{"WavPack", "wv"}},
	{0, "NIST_1A", foreignError{"NIST SPHERE", "sph"}},
	{0, "#!AMR-WB", foreignError{"AMR-WB", "amr-wb"}},
	{0, "#!AMR", foreignError{"AMR", "amr-nb"}},
	{4, "ftyp", foreignError{"MP4 audio", ""}},
	{0, "\x1a\x45\xdf\xa3", foreignError{"WebM or Matroska", ""}},
	{0, "\x30\x26\xb2\x75", foreignError{"WMA", ""}},
}

// signatureBytes covers every signature.
const signatureBytes = 36

// bySignature recognises a kind by marks too long to occur in raw samples.
func bySignature(head []byte) error {
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) {
			return s.foreignError
		}
	}
	return nil
}

// byHint recognises kinds that have no header of their own.
func byHint(head []byte, ext string) error {
	switch ext {
	case ".gsm":
		return foreignError{"GSM", "gsm"}
	case ".vox":
		return fmt.Errorf("a .vox file may be G.711, which --format ulaw or --format alaw reads, or ADPCM; %w", foreignError{"Dialogic ADPCM", "vox"})
	case ".g722", ".g729", ".aac":
		return foreignError{kind: strings.ToUpper(ext[1:])}
	}
	if ext == ".mp3" || len(head) > 2 && head[0] == 0xFF && head[1]&0xE6 == 0xE2 {
		return foreignError{"MP3", "mp3"}
	}
	return nil
}

// advice gives the command that converts a file, or a pipe if path is "".
func (e foreignError) advice(path string) string {
	if path == "" {
		if e.soxType == "" {
			return "pipe it through: ffmpeg -i - -f wav -"
		}
		return fmt.Sprintf("pipe it through: sox -t %s - -e signed -b 16 -t wav -", e.soxType)
	}
	if !filepath.IsAbs(path) && (strings.IndexAny(path, "-|") == 0 || strings.Contains(path, ":")) {
		path = "./" + path // or it would be taken for an option, a command or an address
	}
	converted := shell.Quote(strings.TrimSuffix(path, filepath.Ext(path)) + "-pcm.wav")
	if e.soxType == "" {
		return fmt.Sprintf("convert it with: ffmpeg -i %s %s", shell.Quote(path), converted)
	}
	source := shell.Quote(path)
	if extension(path) != "."+e.soxType {
		source = "-t " + e.soxType + " " + source
	}
	return fmt.Sprintf("convert it with: sox %s -e signed -b 16 %s", source, converted)
}
