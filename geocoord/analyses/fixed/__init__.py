"""What the M.1474 and SM.1751 analyses of fixed links share."""
