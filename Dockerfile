# A Beam worker with persian-nlp installed and its kernels compiled. See docs/runners.md.
# Python's and Beam's versions must be those of the machine that starts the job.
ARG PYTHON=3.11
ARG BEAM=2.78.0
FROM apache/beam_python${PYTHON}_sdk:${BEAM}
ARG BEAM

# Compiled code is keyed on the processor, so name a level that every worker has. On ARM, use "generic".
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=${CPU} NUMBA_CPU_FEATURES="" NUMBA_CACHE_DIR=/opt/persian-nlp/kernels

COPY pyproject.toml setup.py README.md LICENSE /tmp/source/
COPY persian_nlp /tmp/source/persian_nlp
COPY pipelines /tmp/source/pipelines
RUN pip install --no-cache-dir "/tmp/source[aws,gcp]" "apache-beam==${BEAM}" && rm -r /tmp/source

RUN printf '%s\n' 'کیف چرمی من گم شد.' 'وصل القطار.' 'The train arrived.' > /tmp/sample.txt \
    && for lang in fa ar en; do \
        persian-nlp annotate /tmp/sample.txt --lang "$lang" --layers all --output "/tmp/warm/$lang" || exit 1; \
    done \
    && rm -r /tmp/sample.txt /tmp/warm \
    && chmod -R a+rX /opt/persian-nlp
