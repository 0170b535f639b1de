package main

import (
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
)

// warned holds what this process has warned of, for its report.
var warned struct {
	sync.Mutex
	messages []string
}

// warn prints each message once, however often it is given.
func warn(cmd *cobra.Command, messages ...string) {
	warned.Lock()
	defer warned.Unlock()
	for _, message := range messages {
		if !slices.Contains(warned.messages, message) {
			warned.messages = append(warned.messages, message)
			fmt.Fprint(cmd.ErrOrStderr(), report.Paragraph("tipring: warning: "+message))
		}
	}
}

// writePage writes a report with every warning that the terminal gave.
func writePage(w io.Writer, page report.Page) error {
	warned.Lock()
	page.Warn(warned.messages...)
	warned.Unlock()
	return page.WriteHTML(w)
}
