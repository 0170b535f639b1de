package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/workbench"
	"golang.org/x/net/netutil"
)

func newServeCommand() *cobra.Command {
	var flags scenarioFlags
	var address string
	cmd := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Change, measure and hear a port in the browser",
		Long: `Serve the workbench: a page on which you move a part, watch the curves cross their
masks, and hear the echo change. Open the address that it prints. The page follows
the scenario's files, and writes to none. Ctrl-C stops it.`,
		Example: "  tipring serve\n  tipring serve transformer --listen 127.0.0.1:8552",
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.loadPort(cmd, args)
			if err != nil {
				return err
			}
			host, port, err := net.SplitHostPort(address)
			if err != nil {
				return fmt.Errorf("--listen %.60s: write HOST:PORT, such as 127.0.0.1:8552", address)
			}
			if host == "" {
				host = "127.0.0.1"
			}
			bench, err := workbench.New(workbench.Options{Scenario: s.Name(), Settings: flags.settings, Seed: flags.seed, Host: host})
			if err != nil {
				return err
			}
			listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", net.JoinHostPort(host, port))
			if err != nil {
				return fmt.Errorf("--listen: %w; choose another address, or the port 0 for any that is free", err)
			}
			return serve(cmd, listener, bench)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:0", "listen on `HOST:PORT`; the port 0 is any that is free")
	return cmd
}

func serve(cmd *cobra.Command, listener net.Listener, bench *workbench.Server) error {
	const mostConnections = 64
	at := *listener.Addr().(*net.TCPAddr)
	if !at.IP.IsLoopback() {
		warn(cmd, "other machines can reach this address, and the secret in it crosses the network unencrypted")
	}
	if at.IP.IsUnspecified() {
		at.IP = net.IPv4(127, 0, 0, 1)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "http://%s%s\n", &at, bench.Path())
	fmt.Fprintln(cmd.ErrOrStderr(), "Open that address in a browser. Ctrl-C stops.")
	server := &http.Server{
		Handler: bench, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
		BaseContext: func(net.Listener) context.Context { return cmd.Context() }, ErrorLog: log.New(io.Discard, "", 0),
	}
	defer context.AfterFunc(cmd.Context(), func() { server.Close() })()
	if err := server.Serve(netutil.LimitListener(listener, mostConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
