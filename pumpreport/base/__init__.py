"""What every layer shares: findings, language, text and its encodings, dates, quantities and limits."""
