"""What every room shares: findings, language, text and its encodings, dates, quantities and limits."""
