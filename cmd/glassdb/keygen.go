package main

import "github.com/spf13/cobra"

func keygenCommand() *cobra.Command { return &cobra.Command{Use: "keygen", Short: "pending"} }
