function warn_left_out(reversed, name, reason)
    % WARN_LEFT_OUT Name the rows whose streams run the wrong way.

    if any(reversed)
        warning('pitoolbox:reversed', '%s rows %s left out: %s.', ...
                name, mat2str(find(reversed)'), reason);
    end
end
