"""The coupled day-ahead auction: `book.OrderBook` in, `clearing.clear`, `outcome.Outcome` out."""
