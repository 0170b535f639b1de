package scenarios

import (
	"embed"
	"strings"
)

//go:embed builtin/*.toml
var builtinFiles embed.FS

// Builtins returns the names of the built-in scenarios, in alphabetical order.
func Builtins() []string {
	files, _ := builtinFiles.ReadDir("builtin") // embedded, so it is there
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(file.Name(), ".toml")
	}
	return names
}

func builtinText(name string) (string, bool) {
	text, err := builtinFiles.ReadFile("builtin/" + strings.ToLower(name) + ".toml")
	return string(text), err == nil
}
