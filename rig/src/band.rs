//! A generated band whose beats are known exactly.
