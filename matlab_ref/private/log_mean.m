function difference = log_mean(one, other)
    % LOG_MEAN The log-mean of two positive temperature differences.

    if abs(one - other) < 1e-9 * other
        difference = (one + other) / 2;
    else
        difference = (one - other) / log1p((one - other) / other);
    end
end
